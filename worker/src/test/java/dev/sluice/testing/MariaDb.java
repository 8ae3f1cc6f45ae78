package dev.sluice.testing;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** A MariaDB server on loopback, in a zone that is not UTC. Its user root has no password. */
public record MariaDb(Launched process, int port) implements AutoCloseable {
  public static MariaDb start() throws Exception {
    Path installed = Tools.folder().resolve("mariadb");
    Path folder = Files.createTempDirectory(Project.ROOT.resolve("worker/target"), "mariadb");
    Files.createDirectory(folder.resolve("data"));
    Map<String, String> environment = Map.of("LD_LIBRARY_PATH", libraries(installed));
    List<String> server =
        List.of(
            installed.resolve("usr/sbin/mariadbd").toString(),
            "--no-defaults",
            "--basedir=" + installed.resolve("usr"),
            "--lc-messages-dir=" + installed.resolve("usr/share/mysql"),
            "--datadir=" + folder.resolve("data"),
            "--tmpdir=" + folder,
            "--user=" + System.getProperty("user.name"),
            "--innodb-log-file-size=16M",
            "--innodb-flush-log-at-trx-commit=0");

    // mariadb-install-db does the same, but needs the tools of further packages.
    Path script = folder.resolve("install.sql");
    Files.writeString(
        script,
        "create database mysql;\nuse mysql;\nset @auth_root_socket = null;\n"
            + Files.readString(installed.resolve("usr/share/mysql/mysql_system_tables.sql"))
            + Files.readString(installed.resolve("usr/share/mysql/mysql_system_tables_data.sql")));
    List<String> install =
        new ArrayList<>(List.of("sh", "-c", "exec \"$@\" --bootstrap <install.sql", "sh"));
    install.addAll(server);
    Project.Result result = Launched.start(folder, environment, install).finish();
    assertThat(result.exit()).as(result.err()).isZero();

    int port;
    try (ServerSocket probe = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      port = probe.getLocalPort();
    }
    List<String> serve = new ArrayList<>(server);
    serve.addAll(
        List.of(
            "--bind-address=127.0.0.1",
            "--port=" + port,
            "--socket=socket",
            "--skip-name-resolve",
            "--default-time-zone=-07:00"));
    Launched process = Launched.start(folder, environment, serve);
    Eventually.holds(
        "MariaDB has started",
        () -> process.output().contains("ready for connections") || !process.process().isAlive());
    assertThat(process.output()).contains("ready for connections");
    return new MariaDb(process, port);
  }

  private static String libraries(Path installed) throws IOException {
    try (Stream<Path> files = Files.walk(installed)) {
      return files
          .filter(file -> file.getFileName().toString().contains(".so."))
          .map(file -> file.getParent().toString())
          .distinct()
          .collect(joining(":"));
    }
  }

  @Override
  public void close() {
    process.close();
  }
}
