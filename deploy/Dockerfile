# Build from the repository's root: docker build -f deploy/Dockerfile -t sluice .
FROM maven:3.9.9-eclipse-temurin-17 AS build
COPY . /source
RUN --mount=type=cache,target=/root/.m2 \
    mvn --batch-mode --quiet --file /source/pom.xml package -Dmaven.test.skip \
 && mkdir /opt/sluice \
 && tar --extract --file /source/worker/target/sluice-*.tar.gz --directory /opt/sluice --strip-components 1

FROM eclipse-temurin:17.0.15_6-jre-noble
RUN apt-get update \
 && apt-get install --yes --no-install-recommends curl tini \
 && rm -rf /var/lib/apt/lists/* \
 && useradd --uid 10001 --create-home sluice \
 && install --directory --owner sluice /project /var/lib/sluice
COPY --from=build /opt/sluice /opt/sluice
ENV PATH=/opt/sluice/bin:$PATH SLUICE_HOME=/var/lib/sluice
USER 10001
WORKDIR /project
# The first start prepares the archive of classes, so that no container has to.
RUN sluice --version
EXPOSE 8400 8401
ENTRYPOINT ["tini", "--", "sluice"]
CMD ["worker"]
