package dev.sluice.source;

import dev.sluice.format.Packing;
import dev.sluice.ledger.Listings;
import dev.sluice.support.Hashes;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.support.WriteBehind;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.DigestInputStream;
import java.security.MessageDigest;
import java.util.Optional;
import org.apache.commons.io.IOUtils;

/** A file on its way to raw. */
record LocalCopy(Path file, long size, String md5) {
  /** Streams {@code content} to {@code file}. */
  static LocalCopy of(InputStream content, Path file) throws IOException {
    MessageDigest md5 = Hashes.md5();
    try (OutputStream out = new WriteBehind(Files.newOutputStream(file))) {
      long size =
          IOUtils.copyLarge(
              new DigestInputStream(content, md5),
              out,
              0,
              Packing.MAX_UNPACKED_BYTES + 1,
              new byte[1 << 16]);
      if (size > Packing.MAX_UNPACKED_BYTES) {
        throw SluiceException.permanent(
            "it is larger than the limit of "
                + (Packing.MAX_UNPACKED_BYTES >> 30)
                + " GiB. Split it.");
      }
      return new LocalCopy(file, size, Hashes.hex(md5));
    }
  }

  /** Describes a file that is already this process's own. */
  static LocalCopy of(Path file) throws IOException {
    return new LocalCopy(file, Files.size(file), Hashes.md5(file));
  }

  static Optional<LocalCopy> fetch(SourceLocation place, String path, Path file)
      throws IOException {
    Optional<Remote.Body> opened = place.remote().open(path, 0);
    if (opened.isEmpty()) {
      return Optional.empty();
    }
    try (Remote.Body body = opened.get()) {
      return Optional.of(of(body.content(), file));
    }
  }

  /** Says how the file differs from what its listing promised, if it does. */
  Optional<String> mismatch(Listings.Entry listed) {
    if (listed.size() != null && listed.size() != size) {
      return Optional.of(
          "it has %s, and the listing says %s"
              .formatted(Words.count(size, "byte"), Words.number(listed.size())));
    }
    if (listed.md5() != null && !listed.md5().equals(md5)) {
      return Optional.of("its MD5 is %s, and the listing says %s".formatted(md5, listed.md5()));
    }
    return Optional.empty();
  }
}
