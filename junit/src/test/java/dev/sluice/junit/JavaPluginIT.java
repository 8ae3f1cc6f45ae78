package dev.sluice.junit;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.apache.commons.io.FileUtils;
import org.apache.sshd.common.config.keys.KeyUtils;
import org.apache.sshd.common.file.virtualfs.VirtualFileSystemFactory;
import org.apache.sshd.server.SshServer;
import org.apache.sshd.server.keyprovider.SimpleGeneratorHostKeyProvider;
import org.apache.sshd.sftp.server.SftpSubsystemFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Builds examples/java-plugin outside the checkout from this build's artifacts, and types its
 * README's commands with the package. It is in this module since that is built last.
 */
class JavaPluginIT {
  private static final Path ROOT = Path.of(System.getProperty("sluice.root"));
  private static final String VERSION = System.getProperty("sluice.version");
  private static final String PASSWORD = "open-sesame";
  private static final String JVM =
      "-XX:+UseSerialGC -XX:TieredStopAtLevel=1 -Dhttps.proxyHost=127.0.0.1 -Dhttps.proxyPort=9";

  @TempDir Path temp;

  @Test
  void theExampleIsBuiltTestedRunAndDeployed() throws Exception {
    Path project = temp.resolve("my plugin");
    FileUtils.copyDirectory(
        ROOT.resolve("examples/java-plugin").toFile(),
        project.toFile(),
        file -> !List.of("target", "plugins", ".sluice").contains(file.getName()));
    Path files = temp.resolve("files");
    write(files.resolve("stock/2025-01-15.csv"), "product,units\nbolt,4\n");
    write(files.resolve("north/2025-01-15.csv"), "id,amount\n1,5\n2,7\n");
    write(files.resolve("south/2025-01-15.csv"), "id,amount\n1,30\n");

    String built = type(project, build(), Map.of());

    assertThat(built).contains("Tests run: 1, Failures: 0, Errors: 0, Skipped: 0");
    assertThat(project.resolve("plugins/sftp").toFile().list())
        .contains("sftp-plugin.jar", "sshd-sftp.jar")
        .noneMatch(jar -> jar.startsWith("sluice"));

    try (SshServer server = serve(files)) {
      var key = server.getKeyPairProvider().loadKeys(null).iterator().next().getPublic();
      String printed =
          type(
              project,
              lastCommands(project.resolve("README.md"))
                  + """
                  rm -r plugins shops.txt .sluice/checkouts
                  sluice run sales_south --from 2025-01-15 --to 2025-01-16
                  sluice sql "select day, revenue from gold.revenue_south" --format csv
                  """,
              Map.of(
                  "SFTP_SERVER",
                  "shop@127.0.0.1:" + server.getPort(),
                  "SFTP_PASSWORD",
                  PASSWORD,
                  "SFTP_HOST_KEY",
                  KeyUtils.getFingerPrint(key)));

      assertThat(printed)
          .containsSubsequence("Deployed version 1", "2025-01-15,12", "2025-01-15,30")
          .doesNotContain(PASSWORD, "SLF4J", "WARN", "Exception");
    }
    assertThat(files.resolve("stock/2025-01-15.ok")).hasContent("Loaded 2025-01-15");
  }

  /**
   * Returns a script that builds the example while the package is unpacked and prepares itself.
   * Maven is offline, and reads all but Sluice from this build's repository, as from a mirror.
   */
  private String build() throws IOException {
    install(ROOT.resolve("pom.xml"), "parent", "pom");
    for (String module :
        List.of("api", "connectors", "workflows", "activities", "console", "worker", "junit")) {
      String jar =
          module.equals("worker") ? "lib/sluice-worker" : "sluice-" + module + "-" + VERSION;
      install(ROOT.resolve(module + "/pom.xml"), module, "pom");
      install(ROOT.resolve(module + "/target/" + jar + ".jar"), module, "jar");
    }
    write(
        temp.resolve("settings.xml"),
        """
        <settings><mirrors><mirror>
          <id>this-build</id><mirrorOf>*</mirrorOf><url><![CDATA[%s]]></url>
        </mirror></mirrors></settings>
        """
            .formatted(Path.of(System.getProperty("sluice.repository")).toUri()));
    return """
    mkdir ../package
    (tar -xf "$ARCHIVE" -C ../package --strip-components=1 && sluice --version) &
    mvn --batch-mode --no-transfer-progress --offline -Daether.offline.protocols=file \\
      --settings ../settings.xml --global-settings ../settings.xml \\
      -Dmaven.repo.local="$PWD/../repository" -DargLine="$MAVEN_OPTS" package || failed=1
    wait $!
    exit ${failed:-0}
    """;
  }

  private void install(Path file, String module, String extension) throws IOException {
    String name = "sluice-" + module;
    Path folder =
        Files.createDirectories(temp.resolve("repository/dev/sluice/" + name + "/" + VERSION));
    Files.copy(file, folder.resolve(name + "-" + VERSION + "." + extension));
  }

  private String type(Path folder, String script, Map<String, String> variables) throws Exception {
    Path output = Files.createTempFile(temp, "output", "");
    ProcessBuilder builder =
        new ProcessBuilder("bash", "-ec", script)
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(output.toFile());
    Map<String, String> environment = builder.environment();
    environment.keySet().removeIf(name -> name.matches("(SLUICE|TEMPORAL|GOOGLE|MAVEN)_.*"));
    environment.putAll(variables);
    environment.put("JAVA_HOME", System.getProperty("java.home"));
    environment.put("MAVEN_OPTS", JVM);
    environment.put("SLUICE_JAVA_OPTS", JVM);
    environment.put(
        "ARCHIVE", ROOT.resolve("worker/target/sluice-" + VERSION + ".tar.gz").toString());
    environment.put(
        "PATH",
        String.join(
            File.pathSeparator,
            temp.resolve("package/bin").toString(),
            System.getProperty("sluice.maven") + "/bin",
            System.getenv("PATH")));
    Process process = builder.start();
    try {
      boolean ended = process.waitFor(5, TimeUnit.MINUTES);
      String printed = Files.readString(output);
      assertThat(ended && process.exitValue() == 0).as("succeeded, after%n%s", printed).isTrue();
      return printed;
    } finally {
      process.descendants().forEach(ProcessHandle::destroyForcibly);
      process.destroyForcibly();
    }
  }

  private static String lastCommands(Path readme) throws IOException {
    return Pattern.compile("(?s)```sh\n(.+?)```")
        .matcher(Files.readString(readme))
        .results()
        .reduce((first, second) -> second)
        .orElseThrow()
        .group(1);
  }

  private static SshServer serve(Path files) throws IOException {
    SshServer server = SshServer.setUpDefaultServer();
    server.setHost("127.0.0.1");
    server.setKeyPairProvider(new SimpleGeneratorHostKeyProvider());
    server.setPasswordAuthenticator((user, password, session) -> password.equals(PASSWORD));
    server.setSubsystemFactories(List.of(new SftpSubsystemFactory()));
    server.setFileSystemFactory(new VirtualFileSystemFactory(files));
    server.start();
    return server;
  }

  private static void write(Path file, String text) throws IOException {
    Files.createDirectories(file.getParent());
    Files.writeString(file, text);
  }
}
