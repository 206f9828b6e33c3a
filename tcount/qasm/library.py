"""The gates that are always known, as text. Each has its maker's matrix, phase included.

Where the makers of a name differ by a phase, the matrix is Qiskit's.
"""

import re
from functools import cache
from importlib import resources

QELIB1 = frozenset("u3 u2 u1 cx id x y z h s sdg t tdg rx ry rz cz cy ch ccx crz cu1 cu3".split())  # noqa: SIM905
STDGATES = QELIB1 - {"cu1", "cu3"} | set("p sx cp crx cry swap cswap cu CX phase cphase".split())  # noqa: SIM905
INCLUDES = ("qelib1.inc", "stdgates.inc", "hqslib1.inc")

_COMMON = """
id q { }
u0(a) q { }
u2(a, b) q { U(pi/2, a, b) q; }
p(a) q { rz(a) q; gphase(a/2); }
sx q { h q; s q; h q; }
sxdg q { h q; sdg q; h q; }
r(a, b) q { rz(-b) q; rx(a) q; rz(b) q; }
cz c, q { h q; cx c, q; h q; }
cy c, q { sdg q; cx c, q; s q; }
ch c, q { s q; h q; t q; cx c, q; tdg q; h q; sdg q; }
cs c, q { cp(pi/2) c, q; }
csdg c, q { cp(-pi/2) c, q; }
ct c, q { cp(pi/4) c, q; }
ctdg c, q { cp(-pi/4) c, q; }
csx c, q { h q; cs c, q; h q; }
cp(a) c, q { p(a/2) c; crz(a) c, q; }
crz(a) c, q { cx c, q; rz(-a/2) q; cx c, q; rz(a/2) q; }
cry(a) c, q { ry(a/2) q; cx c, q; ry(-a/2) q; cx c, q; }
crx(a) c, q { h q; crz(a) c, q; h q; }
cu3(a, b, d) c, q { cu(a, b, d, 0) c, q; }
cu(a, b, d, g) c, q {
    p(g + (b+d)/2) c; rz((d-b)/2) q; cx c, q; rz(-(b+d)/2) q; ry(-a/2) q; cx c, q; ry(a/2) q; rz(b) q;
}
swap p, q { cx p, q; cx q, p; cx p, q; }
iswap p, q { s p; s q; h p; cx p, q; cx q, p; h q; }
ecr p, q { s p; sx q; cx p, q; x p; gphase(-pi/4); }
rxx(a) p, q { cx p, q; rx(a) p; cx p, q; }
ryy(a) p, q { sdg p; sdg q; rxx(a) p, q; s p; s q; }
rzz(a) p, q { cx p, q; rz(a) q; cx p, q; }
rzx(a) p, q { h q; rzz(a) p, q; h q; }
ccz a, b, q { cx b, q; tdg q; cx a, q; t q; cx b, q; tdg q; cx a, q; t b; t q; cx a, b; t a; tdg b; cx a, b; }
ccx a, b, q { h q; ccz a, b, q; h q; }
cswap c, p, q { cx q, p; ccx c, p, q; cx q, p; }
"""
_QUANTINUUM = """
ZZ p, q { rzz(pi/2) p, q; }
Rxxyyzz(a, b, c) p, q { rxx(a) p, q; ryy(b) p, q; rzz(c) p, q; }
"""
_BRAKET = """
gpi(a) q { rz(-a) q; x q; rz(a) q; }
gpi2(a) q { r(pi/2, a) q; }
cphaseshift00(a) p, q { x p; x q; cp(a) p, q; x p; x q; }
cphaseshift01(a) p, q { x p; cp(a) p, q; x p; }
cphaseshift10(a) p, q { x q; cp(a) p, q; x q; }
pswap(a) p, q { cx p, q; p(a) q; cx q, p; cx p, q; }
xy(a) p, q { rxx(-a/2) p, q; ryy(-a/2) p, q; }
ms(a, b, c) p, q { rz(-a) p; rz(-b) q; rxx(c) p, q; rz(a) p; rz(b) q; }
"""
_BRAKET_ALIASES = {
    "i": "id",
    "si": "sdg",
    "ti": "tdg",
    "v": "sx",
    "vi": "sxdg",
    "cnot": "cx",
    "ccnot": "ccx",
    "cv": "csx",
}
_BRAKET_ALIASES |= {"phaseshift": "p", "cphaseshift": "cp", "xx": "rxx", "yy": "ryy", "zz": "rzz", "prx": "r"}
ALIASES = {"CX": "cx", "u": "U", "u3": "U", "u1": "p", "phase": "p", "cu1": "cp", "cphase": "cp", "cccx": "c3x"}
ALIASES |= {"Rz": "rz", "RZZ": "rzz", "U1q": "r"} | _BRAKET_ALIASES
ONLY_BRAKETS = frozenset([*_BRAKET_ALIASES, *re.findall(r"^\w+", _BRAKET, re.MULTILINE)])


@cache
def sources() -> dict[str, str]:
    """The few wide gates that are left come from the parser's copy of qelib1.inc."""
    theirs = re.sub(r"//.*", "", (resources.files("openqasm") / "stdlib" / "qelib1.inc").read_text("utf-8"))
    own = re.sub(r"(?m)^(?=\w)", "gate ", _COMMON + _QUANTINUUM + _BRAKET)
    return {match[1]: match[0] for match in re.finditer(r"gate (\w+)[^}]*\}", theirs + own)}
