package com.example.sftp;

import dev.sluice.api.Context;
import dev.sluice.api.Failure;
import dev.sluice.api.Setting;
import dev.sluice.api.Settings;
import dev.sluice.api.SourceType;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import java.util.Optional;
import org.apache.sshd.sftp.client.SftpClient;
import org.apache.sshd.sftp.common.SftpConstants;
import org.apache.sshd.sftp.common.SftpException;

/** {@code type: sftp}: a file on an SFTP server for each interval. */
public final class SftpSource implements SourceType.OfBytes {
  @Override
  public String name() {
    return "sftp";
  }

  @Override
  public List<Setting> settings() {
    return Connection.settingsAnd(
        Setting.text("path", "The file, such as sales/{{ ds }}.csv.").required());
  }

  @Override
  public boolean fetch(Settings settings, Context context, OutputStream out) throws IOException {
    String path = settings.text("path");
    try (Connection connection = Connection.open(settings, context)) {
      SftpClient sftp = connection.sftp();
      Optional<SftpClient.Attributes> before = find(sftp, path);
      if (before.isEmpty()) {
        String folder = path.substring(0, path.lastIndexOf('/') + 1);
        if (!folder.isEmpty() && find(sftp, folder).isEmpty()) {
          throw Failure.permanent("The server has no folder " + folder + ". Check 'path'.");
        }
        return false;
      }
      long copied;
      try (InputStream in = sftp.read(path)) {
        copied = in.transferTo(out);
      }
      // A source must never end quietly on a part of its data.
      SftpClient.Attributes after = sftp.stat(path);
      if (copied != after.getSize() || !after.getModifyTime().equals(before.get().getModifyTime())) {
        throw new IOException(
            "%s was cut off, or is still being written: %d of its %d bytes came."
                .formatted(path, copied, after.getSize()));
      }
      return true;
    }
  }

  private static Optional<SftpClient.Attributes> find(SftpClient sftp, String path)
      throws IOException {
    try {
      return Optional.of(sftp.stat(path));
    } catch (SftpException e) {
      if (e.getStatus() == SftpConstants.SSH_FX_NO_SUCH_FILE
          || e.getStatus() == SftpConstants.SSH_FX_NO_SUCH_PATH) {
        return Optional.empty();
      }
      throw e;
    }
  }
}
