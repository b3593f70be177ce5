FROM python:3.12-slim-bookworm

COPY pyproject.toml README.md LICENSE /src/
COPY rss /src/rss
COPY cypher /src/cypher
COPY loaders /src/loaders
RUN pip install --no-cache-dir "/src[postgres]" && rm -rf /src \
    && install -d -m 1777 /var/cache/rss

# Any user id can write here, so the compiled search kernels outlive a container.
ENV HOME=/var/cache/rss NUMBA_CACHE_DIR=/var/cache/rss/numba
USER 1000:1000
WORKDIR /files
ENTRYPOINT ["rss"]
CMD ["--help"]
