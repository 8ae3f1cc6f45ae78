package com.example.sftp;

import dev.sluice.api.Context;
import dev.sluice.api.Failure;
import dev.sluice.api.Setting;
import dev.sluice.api.Settings;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.sshd.client.SshClient;
import org.apache.sshd.client.auth.password.UserAuthPasswordFactory;
import org.apache.sshd.client.config.hosts.HostConfigEntryResolver;
import org.apache.sshd.client.session.ClientSession;
import org.apache.sshd.common.SshConstants;
import org.apache.sshd.common.SshException;
import org.apache.sshd.common.config.keys.KeyUtils;
import org.apache.sshd.common.keyprovider.KeyIdentityProvider;
import org.apache.sshd.core.CoreModuleProperties;
import org.apache.sshd.sftp.client.SftpClient;
import org.apache.sshd.sftp.client.SftpClientFactory;

/** A signed-in connection to an SFTP server whose key is the expected one. */
record Connection(SshClient ssh, SftpClient sftp) implements AutoCloseable {
  private static final Duration TIMEOUT = Duration.ofSeconds(60);
  private static final Pattern SERVER = Pattern.compile("([^:]+)@([\\w.-]+)(?::(\\d{1,5}))?");

  /** Returns the settings of a connection, and then the given ones. */
  static List<Setting> settingsAnd(Setting... own) {
    return Stream.concat(
            Stream.of(
                Setting.text("server", "user@host or user@host:port.").required(),
                Setting.text("password", "The user's password. Give it with env_var().").required(),
                Setting.text("host_key", "The fingerprint of the server's key, as SHA256:...")
                    .required()),
            Stream.of(own))
        .toList();
  }

  static Connection open(Settings settings, Context context) throws IOException {
    context.hide(settings.text("password"));
    SshClient ssh = SshClient.setUpDefaultClient();
    // The pipeline says everything, so the worker's ~/.ssh is not read.
    ssh.setHostConfigEntryResolver(HostConfigEntryResolver.EMPTY);
    ssh.setKeyIdentityProvider(KeyIdentityProvider.EMPTY_KEYS_PROVIDER);
    ssh.setUserAuthFactories(List.of(UserAuthPasswordFactory.INSTANCE));
    CoreModuleProperties.IDLE_TIMEOUT.set(ssh, TIMEOUT);
    ssh.start();
    context.onCancel(ssh);
    try {
      return new Connection(
          ssh, SftpClientFactory.instance().createSftpClient(signIn(ssh, settings)));
    } catch (IOException | RuntimeException e) {
      ssh.stop();
      throw e;
    }
  }

  private static ClientSession signIn(SshClient ssh, Settings settings) throws IOException {
    Matcher server = SERVER.matcher(settings.text("server"));
    if (!server.matches()) {
      throw Failure.invalid("'server' must be user@host or user@host:port.");
    }
    String expected = settings.text("host_key").strip();
    AtomicReference<String> shown = new AtomicReference<>(expected);
    ssh.setServerKeyVerifier(
        (session, address, key) -> {
          shown.set(KeyUtils.getFingerPrint(key));
          return expected.equals(shown.get());
        });
    int port = server.group(3) == null ? 22 : Integer.parseInt(server.group(3));
    try {
      ClientSession session =
          ssh.connect(server.group(1), server.group(2), port).verify(TIMEOUT).getSession();
      session.addPasswordIdentity(settings.text("password"));
      session.auth().verify(TIMEOUT);
      return session;
    } catch (IOException e) {
      if (!expected.equals(shown.get())) {
        throw Failure.permanent(
            "The server's key is %s, which is not 'host_key'. Ask its owner whether it has changed."
                .formatted(shown.get()));
      }
      if (e instanceof SshException refusal
          && refusal.getDisconnectCode()
              == SshConstants.SSH2_DISCONNECT_NO_MORE_AUTH_METHODS_AVAILABLE) {
        throw Failure.permanent("The server refused the sign-in. Check the user and 'password'.");
      }
      throw e; // Sluice tries an IOException again.
    }
  }

  @Override
  public void close() {
    ssh.stop();
  }
}
