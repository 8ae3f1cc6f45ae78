package com.example.sftp;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sluice.api.Context;
import dev.sluice.api.Setting;
import dev.sluice.api.Settings;
import dev.sluice.api.TaskType;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.Map;

/** {@code type: sftp_write}: writes a short file, such as a receipt. A repeat replaces it. */
public final class SftpWriteTask implements TaskType {
  @Override
  public String name() {
    return "sftp_write";
  }

  @Override
  public List<Setting> settings() {
    return Connection.settingsAnd(
        Setting.text("path", "The file to write.").required(),
        Setting.text("text", "What it holds (default: nothing)."));
  }

  @Override
  public Object run(Settings settings, Context context) throws IOException {
    String path = settings.text("path");
    byte[] content = settings.find("text").orElse("").getBytes(UTF_8);
    try (Connection connection = Connection.open(settings, context);
        OutputStream out = connection.sftp().write(path)) {
      out.write(content);
    }
    context.log("Wrote " + path);
    return Map.of("bytes", content.length);
  }
}
