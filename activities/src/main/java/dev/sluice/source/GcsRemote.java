package dev.sluice.source;

import com.google.cloud.ReadChannel;
import com.google.cloud.storage.Blob;
import com.google.cloud.storage.Storage;
import com.google.cloud.storage.StorageException;
import dev.sluice.store.GcsStore;
import dev.sluice.support.SluiceException;
import java.io.IOException;
import java.nio.channels.Channels;
import java.util.Optional;

/** A folder in a GCS bucket. {@code prefix} is empty, or ends in a slash. */
record GcsRemote(Storage storage, String bucket, String prefix) implements Remote {
  static GcsRemote of(Storage storage, String url) {
    String[] parts =
        url.substring("gs://".length())
            .replaceAll("/+", "/")
            .replaceFirst("/?$", "/")
            .split("/", 2);
    return new GcsRemote(storage, parts[0], parts[1]);
  }

  @Override
  public Optional<Body> open(String path, long offset) throws IOException {
    try {
      Blob object = storage.get(bucket, prefix + path);
      if (object == null) {
        // A bucket or folder that is not there answers the same, and must not mean "absent".
        if (!storage
            .list(bucket, Storage.BlobListOption.prefix(prefix), Storage.BlobListOption.pageSize(1))
            .getValues()
            .iterator()
            .hasNext()) {
          throw SluiceException.permanent(
              "there is nothing in that folder of the bucket. Check the source's url.");
        }
        return Optional.empty();
      }
      long from = offset < object.getSize() ? offset : 0;
      ReadChannel content =
          storage.reader(
              object.getBlobId(), Storage.BlobSourceOption.shouldReturnRawInputStream(true));
      content.seek(from);
      return Optional.of(new Body(Channels.newInputStream(content), from));
    } catch (StorageException e) {
      throw GcsStore.translate("gs://" + bucket, e);
    }
  }

  @Override
  public boolean isLocal() {
    return false;
  }
}
