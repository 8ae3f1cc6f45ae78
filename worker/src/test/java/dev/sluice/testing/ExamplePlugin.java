package dev.sluice.testing;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.api.Extension;
import java.io.File;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.spi.ToolProvider;
import java.util.stream.Stream;
import org.apache.sshd.client.SshClient;
import org.apache.sshd.common.SshConstants;
import org.apache.sshd.sftp.client.SftpClient;
import org.slf4j.Logger;
import org.slf4j.jul.JULServiceProvider;

/** Builds examples/java-plugin with the JDK's tools, which is much quicker than with Maven. */
public final class ExamplePlugin {
  private static final Path SOURCE = Project.ROOT.resolve("examples/java-plugin/src/main");

  private ExamplePlugin() {}

  /** Returns a folder below {@code temp} that has the jar and its libraries. */
  public static Path build(Path temp) throws IOException {
    Path plugin = Files.createDirectories(temp.resolve("sftp"));
    for (Class<?> library :
        List.of(
            SshConstants.class,
            SshClient.class,
            SftpClient.class,
            Logger.class,
            JULServiceProvider.class)) {
      Files.copy(origin(library), plugin.resolve(origin(library).getFileName()));
    }
    String classes = temp.resolve("classes").toString();
    List<String> path = new ArrayList<>(List.of(origin(Extension.class).toString()));
    try (Stream<Path> jars = Files.list(plugin);
        Stream<Path> files = Files.walk(SOURCE.resolve("java"))) {
      jars.forEach(jar -> path.add(jar.toString()));
      run(
          "javac",
          Stream.concat(
                  Stream.of(
                      "-proc:none", "-d", classes, "-cp", String.join(File.pathSeparator, path)),
                  files.filter(Files::isRegularFile).map(Path::toString))
              .toArray(String[]::new));
    }
    String jar = plugin.resolve("sftp-plugin.jar").toString();
    run("jar", "cf", jar, "-C", classes, ".", "-C", SOURCE.resolve("resources").toString(), ".");
    return plugin;
  }

  private static Path origin(Class<?> type) {
    return Path.of(URI.create(type.getProtectionDomain().getCodeSource().getLocation().toString()));
  }

  private static void run(String tool, String... args) {
    StringWriter output = new StringWriter();
    PrintWriter out = new PrintWriter(output, true);
    int exit = ToolProvider.findFirst(tool).orElseThrow().run(out, out, args);
    assertThat(exit).as("%s", output).isZero();
  }
}
