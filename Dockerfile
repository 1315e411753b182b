FROM python:3.11.14-slim-bookworm AS build
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1 PATH=/opt/venv/bin:$PATH
WORKDIR /source
RUN python -m venv /opt/venv

# PyPI's torch is a 3 GB CUDA build.
COPY constraints.txt ./
RUN pip install --no-deps --index-url https://download.pytorch.org/whl/cpu "$(grep '^torch==' constraints.txt)+cpu"

ARG EXTRAS=cluster,otel,ui
COPY pyproject.toml README.md LICENSE ./
COPY src src
RUN pip install --constraint constraints.txt ".[${EXTRAS}]"

ARG REJOINDER_EMBEDDING_MODEL
ARG REJOINDER_RERANK_MODEL
ENV REJOINDER_ENCODER_CACHE_DIR=/opt/models
RUN python -c "from rejoinder.platform.encoders import Encoders; from rejoinder.platform.settings import load_settings; Encoders.open(load_settings()).close()"


FROM python:3.11.14-slim-bookworm
RUN useradd --uid 10001 --create-home rejoinder && install --directory --owner rejoinder /data
COPY --from=build /opt/venv /opt/venv
COPY --from=build --chown=rejoinder /opt/models /opt/models

ARG REJOINDER_EMBEDDING_MODEL
ARG REJOINDER_RERANK_MODEL
ENV PATH=/opt/venv/bin:$PATH \
    REJOINDER_HOST=0.0.0.0 \
    REJOINDER_DATA_DIR=/data \
    REJOINDER_ENCODER_CACHE_DIR=/opt/models \
    REJOINDER_EMBEDDING_MODEL=${REJOINDER_EMBEDDING_MODEL} \
    REJOINDER_RERANK_MODEL=${REJOINDER_RERANK_MODEL}
USER 10001
WORKDIR /data
EXPOSE 8000
ENTRYPOINT ["rejoinder"]
CMD ["serve"]
