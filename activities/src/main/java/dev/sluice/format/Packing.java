package dev.sluice.format;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Utf8;
import dev.sluice.support.ReadAhead;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Threads;
import dev.sluice.support.Values;
import dev.sluice.support.Words;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.apache.commons.io.input.CloseShieldInputStream;
import org.jspecify.annotations.Nullable;

/**
 * Opens a file that may be compressed, an archive, or both. Its first bytes decide which, and not
 * its name.
 */
public final class Packing {
  /** Several times the largest file of any built-in feed, and small enough to stop a zip bomb. */
  public static final long MAX_UNPACKED_BYTES = 16L << 30;

  /** A pattern for the end of a packed file's name. */
  public static final String EXTENSION =
      Stream.of(Compression.values())
          .map(kind -> kind.extensions)
          .collect(joining("|", "(?:(?:\\.tar)?\\.(?:", ")|\\.zip|\\.tar)"));

  private static final Pattern PACKED_NAME = Pattern.compile("(?is)(.*?)(" + EXTENSION + ")");
  private static final Pattern WEB_PAGE =
      Pattern.compile("(?is)(\u00ef\u00bb\u00bf)?\\s*(<!doctype html|<html).*");
  private static final String OLD_OFFICE = "\u00d0\u00cf\021\u00e0";
  private static final int HEAD_BYTES = 512;
  private static final int AHEAD_FROM_BYTES = 4 << 20;
  private static final int TAR_MARK_AT = 257;

  /** A member's name and attributes are read into memory. */
  private static final int MOST_TAR_HEADER_BYTES = 1 << 20;

  /** Reads one member of a file. A file that is no archive has one, whose name is empty. */
  @FunctionalInterface
  public interface MemberReader {
    void read(String name, InputStream content) throws IOException;
  }

  /** How much of a file is looked at to verify it. */
  public enum Depth {
    /** Its first bytes, and a zip's directory. */
    START,
    /** All of it, unless it is a zip. For a file that matched its published MD5. */
    BUT_FOR_A_ZIP,
    ALL
  }

  private Packing() {}

  /**
   * Reads each chosen member in turn. A member's name is never used as a path, so it cannot point
   * anywhere.
   */
  static void read(Path file, List<String> patterns, MemberReader reader) throws IOException {
    String head = head(file);
    if (isZip(head)) {
      if (!patterns.contains("*") && isWorkbook(file)) {
        throw SluiceException.permanent("it is an Excel workbook. Set the format's type to xlsx.");
      }
      readZip(file, new Members(patterns), reader);
      return;
    }
    Optional<Compression> compression = Compression.of(head);
    try (InputStream raw = Files.newInputStream(file);
        Allowance unpacked =
            new Allowance(
                compression.isPresent()
                    ? ahead(compression.get().open(raw), Files.size(file))
                    : raw,
                MAX_UNPACKED_BYTES,
                Packing::tooLarge)) {
      BufferedInputStream in = new BufferedInputStream(unpacked);
      in.mark(HEAD_BYTES);
      boolean tar = isTar(new String(in.readNBytes(HEAD_BYTES), ISO_8859_1));
      in.reset();
      if (tar) {
        readTar(in, new Members(patterns), reader);
        in.transferTo(OutputStream.nullOutputStream()); // The checksum comes last.
      } else {
        reader.read("", in);
      }
    }
  }

  /**
   * Refuses a file that is not what its name says, or is cut short.
   *
   * @throws IOException with the reason as its message
   */
  public static void verify(Path file, String name, Depth depth) throws IOException {
    String head = head(file);
    String found = kind(head);
    if (WEB_PAGE.matcher(head).matches()) {
      throw new IOException("it is an HTML page, not data");
    }
    if (head.startsWith(OLD_OFFICE)
        || name.toLowerCase(Locale.ROOT).matches(".*\\.(xls|xlsb|ods)")) {
      throw new IOException(
          "it is a spreadsheet of another kind than xlsx, or has a password. Save it as xlsx or"
              + " CSV");
    }
    Matcher packed = PACKED_NAME.matcher(name);
    if (packed.matches() && found.isEmpty()) {
      String named =
          packed.group(2).toLowerCase(Locale.ROOT).replaceFirst(".*\\.", "").replace("gz", "gzip");
      throw new IOException(head.isEmpty() ? "it is empty" : "it is not a " + named + " file");
    }
    try {
      if (isZip(head) && depth != Depth.ALL) {
        openZip(file).close();
      } else if (!found.isEmpty() && depth != Depth.START) {
        read(file, List.of("*"), (member, content) -> drain(content));
      }
    } catch (IOException e) {
      throw new IOException(
          "the %s file is cut short or damaged (%s)".formatted(found, Words.reason(e)), e);
    }
  }

  /** Returns the name without its .zip, .tar.gz or the like. */
  public static String stem(String name) {
    Matcher packed = PACKED_NAME.matcher(name);
    return packed.matches() ? packed.group(1) : name;
  }

  static boolean isWorkbook(Path file) throws IOException {
    if (!isZip(head(file))) {
      return false;
    }
    try (ZipFile zip = openZip(file)) {
      return zip.getEntry(XlsxBook.BOOK) != null;
    }
  }

  static ZipFile openZip(Path file) throws IOException {
    return new ZipFile(file.toFile(), ISO_8859_1); // Any bytes are a valid name in this charset.
  }

  /** Reads a member to its end, and checks its size and its checksum. */
  static void read(ZipFile zip, ZipEntry member, MemberReader reader) throws IOException {
    if (member.getSize() > MAX_UNPACKED_BYTES) {
      throw tooLarge();
    }
    try (var content =
        new CheckedInputStream(
            new Allowance(
                zip.getInputStream(member),
                member.getSize(),
                () -> {
                  throw new ZipException("a member is larger than the zip says");
                }),
            new CRC32())) {
      reader.read(name(member), CloseShieldInputStream.wrap(content));
      drain(content);
      if (content.getChecksum().getValue() != member.getCrc()) {
        throw new ZipException("its checksum is wrong");
      }
    }
  }

  /** A large file is unpacked on another core than the one that parses it. */
  private static InputStream ahead(InputStream unpacked, long packedBytes) {
    return packedBytes < AHEAD_FROM_BYTES ? unpacked : new ReadAhead(unpacked);
  }

  /** Returns nothing for a file that is not packed. */
  private static String kind(String head) {
    return isZip(head)
        ? "zip"
        : Compression.of(head).map(Values::label).orElse(isTar(head) ? "tar" : "");
  }

  private static boolean isZip(String head) {
    return head.startsWith("PK\003\004") || head.startsWith("PK\005\006");
  }

  private static boolean isTar(String head) {
    return head.startsWith("ustar\0", TAR_MARK_AT) || head.startsWith("ustar  \0", TAR_MARK_AT);
  }

  private static String head(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      return new String(in.readNBytes(HEAD_BYTES), ISO_8859_1);
    }
  }

  /** Many tools write UTF-8 names without saying so. */
  private static String name(ZipEntry member) {
    byte[] bytes = member.getName().getBytes(ISO_8859_1);
    return member.getName().chars().allMatch(letter -> letter < 256) && Utf8.isWellFormed(bytes)
        ? new String(bytes, UTF_8)
        : member.getName();
  }

  private static void readZip(Path file, Members members, MemberReader reader) throws IOException {
    try (ZipFile zip = openZip(file)) {
      List<? extends ZipEntry> chosen =
          zip.stream()
              .filter(member -> !member.isDirectory() && members.takes(name(member)))
              .toList();
      members.end();
      if (chosen.stream().mapToDouble(ZipEntry::getSize).sum() > MAX_UNPACKED_BYTES) {
        throw tooLarge();
      }
      for (ZipEntry member : chosen) {
        read(zip, member, reader);
      }
    }
  }

  private static void readTar(InputStream in, Members members, MemberReader reader)
      throws IOException {
    Allowance bytes =
        new Allowance(
            in,
            MOST_TAR_HEADER_BYTES,
            () -> {
              throw new ZipException("a member has a header of over 1 MiB");
            });
    TarArchiveInputStream tar = new TarArchiveInputStream(bytes, UTF_8.name());
    // A sparse member is larger than what the archive holds of it.
    Allowance content = new Allowance(tar, MAX_UNPACKED_BYTES, Packing::tooLarge);
    for (TarArchiveEntry member = next(tar); member != null; member = next(tar)) {
      bytes.renew(Long.MAX_VALUE);
      String name = member.getName().replaceFirst("^\\./", "");
      if (member.isFile() && !member.isSymbolicLink() && !member.isLink() && members.takes(name)) {
        reader.read(name, CloseShieldInputStream.wrap(content));
      }
      drain(content);
      bytes.renew(MOST_TAR_HEADER_BYTES);
    }
    members.end();
  }

  private static @Nullable TarArchiveEntry next(TarArchiveInputStream tar) throws IOException {
    try {
      return tar.getNextEntry();
    } catch (IllegalArgumentException | StackOverflowError e) {
      throw new IOException("a member's header cannot be read", e);
    }
  }

  private static void drain(InputStream content) throws IOException {
    byte[] buffer = new byte[1 << 16];
    while (content.read(buffer) >= 0) {
      Threads.checkInterrupt();
    }
  }

  private static SluiceException tooLarge() {
    return SluiceException.permanent(
        "it unpacks to more than the limit of " + (MAX_UNPACKED_BYTES >> 30) + " GiB. Split it.");
  }
}
