package dev.sluice.connectors;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.testing.ExamplePlugin;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.LocalDate;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.commons.io.FileUtils;
import org.apache.sshd.common.config.keys.KeyUtils;
import org.apache.sshd.common.file.virtualfs.VirtualFileSystemFactory;
import org.apache.sshd.server.SshServer;
import org.apache.sshd.server.keyprovider.SimpleGeneratorHostKeyProvider;
import org.apache.sshd.server.session.ServerSession;
import org.apache.sshd.sftp.server.FileHandle;
import org.apache.sshd.sftp.server.Handle;
import org.apache.sshd.sftp.server.SftpEventListener;
import org.apache.sshd.sftp.server.SftpSubsystemFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The source of examples/java-plugin, as a jar in plugins/, against Apache MINA's server. */
class SftpSourceIT extends SourceContract {
  @TempDir static Path built;
  private static Path plugin;

  private final SshServer server = SshServer.setUpDefaultServer();
  private final AtomicInteger passwordsSeen = new AtomicInteger();
  private volatile boolean cuts;
  private volatile boolean grows;

  @BeforeAll
  static void build() throws IOException {
    plugin = ExamplePlugin.build(built);
  }

  @Override
  String source() throws Exception {
    FileUtils.copyDirectory(plugin.toFile(), project.folder.resolve("plugins/sftp").toFile());
    Files.createDirectories(temp.resolve("files/sales"));
    SftpSubsystemFactory sftp = new SftpSubsystemFactory();
    sftp.addSftpEventListener(new Faults());
    server.setHost("127.0.0.1");
    server.setKeyPairProvider(new SimpleGeneratorHostKeyProvider());
    server.setPasswordAuthenticator(
        (user, password, session) -> {
          passwordsSeen.incrementAndGet();
          return password.equals(SECRET);
        });
    server.setSubsystemFactories(List.of(sftp));
    server.setFileSystemFactory(new VirtualFileSystemFactory(temp.resolve("files")));
    server.start();
    project.environment.put("HOST_KEY", fingerprint());
    return """
    {type: sftp, server: "shop@127.0.0.1:%d", password: "{{ env_var('SOURCE_SECRET') }}", \
    host_key: "{{ env_var('HOST_KEY') }}", path: "sales/{{ ds }}.json", %s}\
    """
        .formatted(server.getPort(), JSON_FORMAT);
  }

  @AfterEach
  void stop() throws IOException {
    server.stop(true);
  }

  @Override
  void offer(LocalDate day, List<Sale> sales) throws IOException {
    Files.writeString(temp.resolve("files/sales/" + day + ".json"), jsonLines(sales));
  }

  @Override
  void breakTransfers() {
    cuts = true;
  }

  @Override
  void mendTransfers() {
    cuts = false;
  }

  @Test
  void onlyAMissingFileIsAbsentAndEachOtherFaultIsNamed() throws Exception {
    offer(day(1), List.of(new Sale(1, "one")));

    project.environment.put("HOST_KEY", "SHA256:of-another-server");
    assertThat(firstDayFails()).contains("The server's key is " + fingerprint());
    assertThat(passwordsSeen).hasValue(0);
    project.environment.put("HOST_KEY", fingerprint());

    project.environment.put("SOURCE_SECRET", "a-wrong-password");
    assertThat(firstDayFails()).contains("refused the sign-in");
    assertThat(passwordsSeen).hasValue(1);
    project.environment.put("SOURCE_SECRET", SECRET);

    Files.move(temp.resolve("files/sales"), temp.resolve("files/moved"));
    assertThat(firstDayFails()).contains("no folder sales/");
    Files.move(temp.resolve("files/moved"), temp.resolve("files/sales"));

    grows = true;
    assertThat(firstDayFails()).contains("still being written");
    grows = false;

    assertThat(load(false).exits(0).out()).contains("1 done", "1 absent");
  }

  private String firstDayFails() {
    return project
        .sluice("run", "shop", "--from", "2025-01-01", "--to", "2025-01-02")
        .exits(1)
        .err();
  }

  private String fingerprint() throws Exception {
    return KeyUtils.getFingerPrint(
        server.getKeyPairProvider().loadKeys(null).iterator().next().getPublic());
  }

  private final class Faults implements SftpEventListener {
    @Override
    public void reading(
        ServerSession session,
        String name,
        FileHandle file,
        long offset,
        byte[] data,
        int dataOffset,
        int length) {
      if (cuts && offset > 100_000 && file.getFile().toString().contains("01-02")) {
        session.close(true);
      }
    }

    @Override
    public void closing(ServerSession session, String name, Handle file) throws IOException {
      if (grows) {
        Files.writeString(file.getFile(), "\n", StandardOpenOption.APPEND);
      }
    }
  }
}
