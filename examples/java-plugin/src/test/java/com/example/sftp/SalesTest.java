package com.example.sftp;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.sluice.junit.SluiceExtension;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.List;
import org.apache.sshd.common.config.keys.KeyUtils;
import org.apache.sshd.common.file.virtualfs.VirtualFileSystemFactory;
import org.apache.sshd.server.SshServer;
import org.apache.sshd.server.keyprovider.SimpleGeneratorHostKeyProvider;
import org.apache.sshd.sftp.server.SftpSubsystemFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

class SalesTest {
  private static final LocalDate DAY = LocalDate.of(2025, 1, 15);

  @RegisterExtension final SluiceExtension sluice = SluiceExtension.of(Path.of("."));

  @Test
  void aShopsSalesAreSummed(@TempDir Path files) throws Exception {
    Files.createDirectory(files.resolve("north"));
    Files.writeString(files.resolve("north/2025-01-15.csv"), "id,amount\n1,5\n2,7\n");

    try (SshServer server = serve(files)) {
      var key = server.getKeyPairProvider().loadKeys(null).iterator().next().getPublic();
      sluice
          .environment("SFTP_SERVER", "shop@127.0.0.1:" + server.getPort())
          .environment("SFTP_PASSWORD", "open-sesame")
          .environment("SFTP_HOST_KEY", KeyUtils.getFingerPrint(key));

      sluice.run("sales_north", DAY, DAY.plusDays(1)).assertDone();
    }

    assertEquals(
        List.of(List.of(DAY, 12L)), sluice.query("select day, revenue from gold.revenue_north"));
  }

  private static SshServer serve(Path files) throws Exception {
    SshServer server = SshServer.setUpDefaultServer();
    server.setHost("127.0.0.1");
    server.setKeyPairProvider(new SimpleGeneratorHostKeyProvider());
    server.setPasswordAuthenticator((user, password, session) -> password.equals("open-sesame"));
    server.setSubsystemFactories(List.of(new SftpSubsystemFactory()));
    server.setFileSystemFactory(new VirtualFileSystemFactory(files));
    server.start();
    return server;
  }
}
