FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 \
    NUMBA_CACHE_DIR=/var/cache/tcount \
    TCOUNT_TABLE=/data/table \
    TCOUNT_HOST=0.0.0.0 \
    TCOUNT_PORT=8000

COPY . /source
RUN pip install --no-cache-dir --constraint /source/constraints.txt "/source[cluster]" \
    && useradd --uid 10001 --create-home tcount \
    && install -d -o tcount -g tcount /data /var/cache/tcount

USER 10001
WORKDIR /data

# Kernels are compiled for the building CPU. On another kind they compile again at the first start.
RUN python -m tcount.warmup

VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=30s --timeout=10s --start-period=120s \
    CMD ["python", "-c", "import os, httpx; httpx.get(f'http://127.0.0.1:{os.environ[\"TCOUNT_PORT\"]}/health', trust_env=False).raise_for_status()"]
CMD ["tcount", "serve"]
