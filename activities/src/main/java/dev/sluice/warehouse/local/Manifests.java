package dev.sluice.warehouse.local;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import com.google.common.collect.ImmutableList;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.iceberg.DataFile;
import org.apache.iceberg.ManifestFile;
import org.apache.iceberg.ManifestFiles;
import org.apache.iceberg.ManifestReader;
import org.apache.iceberg.Table;

/** The files that manifests list. A manifest never changes, so it is read once. */
final class Manifests {
  private static final int MOST_FILES_HELD = 50_000;

  private final Cache<String, List<DataFile>> cache =
      CacheBuilder.newBuilder()
          .concurrencyLevel(1)
          .maximumWeight(MOST_FILES_HELD)
          .weigher((String path, List<DataFile> files) -> 10 + files.size())
          .build();

  List<DataFile> files(Table table, ManifestFile manifest) {
    if (!manifest.hasAddedFiles() && !manifest.hasExistingFiles()) {
      return List.of();
    }
    List<DataFile> files = cache.getIfPresent(manifest.path());
    if (files == null) {
      try (ManifestReader<DataFile> reader =
          ManifestFiles.read(manifest, table.io(), table.specs())) {
        files = ImmutableList.copyOf(reader);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      forgetReplaced(table);
      cache.put(manifest.path(), files);
    }
    return files;
  }

  /** Each merged manifest lists all of a table's files again, so old ones would fill the cache. */
  private void forgetReplaced(Table table) {
    Set<String> current =
        table.currentSnapshot().dataManifests(table.io()).stream()
            .map(ManifestFile::path)
            .collect(Collectors.toSet());
    String folder = table.location() + "/";
    cache.asMap().keySet().removeIf(path -> path.startsWith(folder) && !current.contains(path));
  }
}
