package dev.sluice.format;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.support.Words;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;
import org.apache.commons.io.input.BoundedInputStream;

/** Opens a file that is zip, gzip or plain. Its first bytes decide which, and not its name. */
public enum Packing {
  ZIP,
  GZIP,
  PLAIN;

  /** Several times the largest file of any built-in feed, and small enough to stop a zip bomb. */
  public static final long MAX_UNPACKED_BYTES = 16L << 30;

  private static final int BUFFER = 1 << 16;
  private static final Pattern WEB_PAGE =
      Pattern.compile("(?is)(\u00ef\u00bb\u00bf)?\\s*(<!doctype html|<html).*");

  /** Reads one member of a file. */
  @FunctionalInterface
  public interface MemberReader {
    void read(InputStream content) throws IOException;
  }

  /** Reads each member in turn. A member's name is never used, so it cannot point anywhere. */
  public static void read(Path file, MemberReader reader) throws IOException {
    Packing packing = of(head(file));
    if (packing == ZIP) {
      readZip(file, reader);
      return;
    }
    try (InputStream in = Files.newInputStream(file)) {
      reader.read(
          limited(packing == GZIP ? new GZIPInputStream(in, BUFFER) : in, MAX_UNPACKED_BYTES));
    }
  }

  /**
   * Refuses a file that is not what its name says, or is cut short.
   *
   * @param thorough also unpack it all; a zip that matched its published MD5 needs no such pass
   * @throws IOException with the reason as its message
   */
  public static void verify(Path file, String name, boolean thorough) throws IOException {
    String head = head(file);
    Packing found = of(head);
    Packing named = named(name);
    if (WEB_PAGE.matcher(head).matches()) {
      throw new IOException("it is an HTML page, not data");
    }
    if (name.toLowerCase(Locale.ROOT).matches(".*\\.(xlsx?|ods)")) {
      throw new IOException("it is a spreadsheet. Save it as CSV");
    }
    if (named != PLAIN && found == PLAIN) {
      throw new IOException(
          head.isEmpty() ? "it is empty" : "it is not a " + Values.label(named) + " file");
    }
    try {
      if (found == ZIP && !thorough) {
        openZip(file).close();
      } else if (found != PLAIN) {
        read(file, content -> content.transferTo(OutputStream.nullOutputStream()));
      }
    } catch (IOException e) {
      throw new IOException(
          "the %s file is cut short or damaged (%s)"
              .formatted(Values.label(found), Words.reason(e)),
          e);
    }
  }

  /** Returns the name without its .zip or .gz. */
  public static String stem(String name) {
    return named(name) == PLAIN ? name : name.substring(0, name.lastIndexOf('.'));
  }

  private static Packing named(String name) {
    String lower = name.toLowerCase(Locale.ROOT);
    return lower.endsWith(".zip") ? ZIP : lower.endsWith(".gz") ? GZIP : PLAIN;
  }

  private static Packing of(String head) {
    if (head.startsWith("PK\003\004") || head.startsWith("PK\005\006")) {
      return ZIP;
    }
    return head.startsWith("\037\213") ? GZIP : PLAIN;
  }

  private static String head(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      return new String(in.readNBytes(256), ISO_8859_1);
    }
  }

  private static ZipFile openZip(Path file) throws IOException {
    return new ZipFile(file.toFile(), ISO_8859_1); // Any bytes are a valid name in this charset.
  }

  private static void readZip(Path file, MemberReader reader) throws IOException {
    try (ZipFile zip = openZip(file)) {
      List<? extends ZipEntry> members = zip.stream().filter(Packing::holdsData).toList();
      if (members.stream().mapToDouble(ZipEntry::getSize).sum() > MAX_UNPACKED_BYTES) {
        throw tooLarge();
      }
      for (ZipEntry member : members) {
        try (var content =
            new CheckedInputStream(
                limited(zip.getInputStream(member), member.getSize()), new CRC32())) {
          reader.read(content);
          content.transferTo(OutputStream.nullOutputStream());
          if (content.getChecksum().getValue() != member.getCrc()) {
            throw new ZipException("its checksum is wrong");
          }
        }
      }
    }
  }

  /** Leaves out what macOS adds to a zip. */
  private static boolean holdsData(ZipEntry member) {
    return !member.isDirectory()
        && !member.getName().startsWith("__MACOSX/")
        && !member.getName().endsWith(".DS_Store");
  }

  private static InputStream limited(InputStream in, long most) throws IOException {
    return BoundedInputStream.builder()
        .setInputStream(in)
        .setMaxCount(most + 1)
        .setOnMaxCount(
            (max, count) -> {
              if (most < MAX_UNPACKED_BYTES) {
                throw new ZipException("a member is larger than the zip says");
              }
              throw tooLarge();
            })
        .get();
  }

  private static SluiceException tooLarge() {
    return SluiceException.permanent(
        "it unpacks to more than the limit of " + (MAX_UNPACKED_BYTES >> 30) + " GiB. Split it.");
  }
}
