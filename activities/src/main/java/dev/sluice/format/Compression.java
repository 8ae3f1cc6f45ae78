package dev.sluice.format;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;
import org.apache.commons.compress.compressors.xz.XZCompressorInputStream;
import org.apache.commons.compress.compressors.zstandard.ZstdCompressorInputStream;

/** The ways in which one stream of bytes can be compressed. */
enum Compression {
  GZIP("\037\213.*", "gz|tgz"),
  ZSTD("(\\(\u00b5/\u00fd|[P-_]\\*M\030).*", "zst|zstd|tzst"),
  BZIP2("BZh[1-9](1AY&SY|\027rE8P\u0090).*", "bz2|tbz2"),
  XZ("\u00fd7zXZ\0.*", "xz|txz");

  private static final int BUFFER = 1 << 16;

  /** Twice what the highest usual level needs. A file can ask for gigabytes. */
  private static final int MOST_XZ_KIB = 130 << 10;

  private final Pattern start;
  final String extensions;

  Compression(String start, String extensions) {
    this.start = Pattern.compile(start, Pattern.DOTALL);
    this.extensions = extensions;
  }

  static Optional<Compression> of(String head) {
    return Stream.of(values()).filter(kind -> kind.start.matcher(head).matches()).findAny();
  }

  InputStream open(InputStream in) throws IOException {
    return switch (this) {
      case GZIP -> new GZIPInputStream(in, BUFFER);
      case ZSTD -> new ZstdCompressorInputStream(in);
      case BZIP2 -> new BZip2CompressorInputStream(new BufferedInputStream(in, BUFFER), true);
      case XZ ->
          XZCompressorInputStream.builder()
              .setInputStream(new BufferedInputStream(in, BUFFER))
              .setDecompressConcatenated(true)
              .setMemoryLimitKiB(MOST_XZ_KIB)
              .get();
    };
  }
}
