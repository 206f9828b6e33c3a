import os
import subprocess
import sys

import pytest

CODE = "from tcount.engine.algebra.permutations import invert; assert invert(0x543210) == 0x543210"


@pytest.mark.parametrize(("pattern", "kept"), [("*.nbi", 0), ("*.nbi", 40), ("*.nbc", 0), ("*.nbc", 500)])
def test_a_torn_cache_heals_itself(tmp_path, pattern, kept):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", CODE], env=environment, check=True)
    (file,) = tmp_path.rglob(pattern)
    os.truncate(file, kept)
    subprocess.run([sys.executable, "-c", CODE], env=environment, check=True)
    subprocess.run([sys.executable, "-c", f"{CODE}; assert invert.stats.cache_hits"], env=environment, check=True)
