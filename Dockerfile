FROM python:3.11-slim-bookworm AS build

RUN python -m venv /opt/shopfront
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY examples examples
COPY src src
RUN /opt/shopfront/bin/pip install --no-cache-dir --constraint constraints.txt .


FROM python:3.11-slim-bookworm

RUN useradd --uid 10001 --create-home shopfront \
    && install --directory --owner shopfront /var/cache/shopfront /var/lib/shopfront
COPY --from=build /opt/shopfront /opt/shopfront
ENV PATH=/opt/shopfront/bin:$PATH \
    SHOPFRONT_CACHE_DIR=/var/cache/shopfront \
    SHOPFRONT_DATA_DIR=/var/lib/shopfront
USER 10001
WORKDIR /home/shopfront

# For this machine's processor. On another kind, a worker compiles again as it starts, outside any job's time limit.
RUN python -c "from shopfront.solvers.solve import prepare; prepare()"

EXPOSE 8000
ENTRYPOINT ["shopfront"]
CMD ["serve", "--host", "0.0.0.0"]
