package dev.sluice.testing;

import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;

/** A PostgreSQL server on loopback. */
public record Postgres(EmbeddedPostgres server) implements AutoCloseable {
  public static Postgres start() throws IOException {
    return new Postgres(
        EmbeddedPostgres.builder().setServerConfig("listen_addresses", "127.0.0.1").start());
  }

  public String url() {
    return "postgresql://postgres@127.0.0.1:" + server.getPort() + "/postgres";
  }

  @Override
  public void close() throws IOException {
    server.close();
  }
}
