# The build runs on the builder's own platform and cross-compiles, so it needs no emulation.
FROM --platform=$BUILDPLATFORM golang:1.26-bookworm AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETARCH
ARG VERSION
RUN GOARCH=$TARGETARCH VERSION=$VERSION scripts/build /out/boardcast \
 && mkdir -p /empty /out/etc/ssl/certs \
 && mkdir -m 1777 /out/tmp \
 && cp /etc/ssl/certs/ca-certificates.crt /out/etc/ssl/certs/

FROM scratch
COPY --from=build /out/ /
COPY --from=build --chown=65532:65532 /empty /data
USER 65532:65532
WORKDIR /data
ENV STORAGE_URL=/data/attachments
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s CMD ["/boardcast", "health"]
ENTRYPOINT ["/boardcast"]
CMD ["serve"]
