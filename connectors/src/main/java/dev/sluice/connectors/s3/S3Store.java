package dev.sluice.connectors.s3;

import dev.sluice.api.FileStore;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The place of {@code s3://bucket/folder}. The SDK is loaded when one is first used. */
public final class S3Store implements FileStore {
  @Override
  public String name() {
    return "s3";
  }

  @Override
  public Optional<InputStream> read(String folder, String path, Map<String, String> environment)
      throws IOException {
    return S3Folder.of(folder, environment).read(path);
  }

  @Override
  public List<Entry> list(String folder, boolean deep, Map<String, String> environment)
      throws IOException {
    return S3Folder.of(folder, environment).list(deep);
  }

  @Override
  public void write(String folder, String path, Path content, Map<String, String> environment)
      throws IOException {
    S3Folder.of(folder, environment).write(path, content);
  }
}
