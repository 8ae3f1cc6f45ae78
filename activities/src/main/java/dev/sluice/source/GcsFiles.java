package dev.sluice.source;

import com.google.cloud.storage.BlobInfo;
import com.google.cloud.storage.Storage;
import com.google.cloud.storage.StorageException;
import dev.sluice.api.FileStore;
import dev.sluice.store.GcsStore;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The folders of GCS buckets. */
record GcsFiles(Storage storage) implements FileStore {
  private static final int CHUNK_BYTES = 2 << 20;

  @Override
  public String name() {
    return "gs";
  }

  @Override
  public Optional<InputStream> read(String folder, String path, Map<String, String> environment)
      throws IOException {
    return GcsRemote.of(storage, folder).open(path, 0).map(Remote.Body::content);
  }

  @Override
  public List<Entry> list(String folder, boolean deep, Map<String, String> environment) {
    GcsRemote place = GcsRemote.of(storage, folder);
    List<Storage.BlobListOption> options =
        new ArrayList<>(List.of(Storage.BlobListOption.prefix(place.prefix())));
    if (!deep) {
      options.add(Storage.BlobListOption.currentDirectory());
    }
    try {
      return storage
          .list(place.bucket(), options.toArray(Storage.BlobListOption[]::new))
          .streamAll()
          .filter(object -> !object.getName().endsWith("/"))
          .map(
              object ->
                  new Entry(
                      object.getName().substring(place.prefix().length()),
                      object.getSize(),
                      String.valueOf(object.getGeneration())))
          .toList();
    } catch (StorageException e) {
      throw GcsStore.translate(folder, e);
    }
  }

  @Override
  public void write(String folder, String path, Path content, Map<String, String> environment)
      throws IOException {
    GcsRemote place = GcsRemote.of(storage, folder);
    BlobInfo object =
        BlobInfo.newBuilder(place.bucket(), place.prefix() + path)
            .setCrc32c(GcsStore.crc32c(content))
            .build();
    try {
      storage.createFrom(object, content, CHUNK_BYTES, Storage.BlobWriteOption.crc32cMatch());
    } catch (StorageException e) {
      throw GcsStore.translate(folder + "/" + path, e);
    }
  }
}
