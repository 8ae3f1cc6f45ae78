package dev.sluice.demo;

import dev.sluice.format.Packing;
import dev.sluice.support.Hashes;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.MessageDigest;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/** A folder that is laid out as GDELT's site is. */
public record GdeltSite(Path root) {
  private static final DateTimeFormatter STAMP =
      DateTimeFormatter.ofPattern("uuuuMMddHHmmss", Locale.ROOT).withZone(ZoneOffset.UTC);

  public static String stamp(Instant interval) {
    return STAMP.format(interval);
  }

  public static String eventsFile(Instant interval) {
    return stamp(interval) + ".export.CSV.zip";
  }

  public static byte[] zip(String member, byte[] content) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ZipOutputStream zip = new ZipOutputStream(bytes)) {
      ZipEntry entry = new ZipEntry(member);
      entry.setTimeLocal(LocalDateTime.of(2025, 1, 1, 0, 0));
      zip.putNextEntry(entry);
      zip.write(content);
    }
    return bytes.toByteArray();
  }

  public Path path(String name) throws IOException {
    return Files.createDirectories(root.resolve("gdeltv2")).resolve(name);
  }

  /** Zips the content under the name, and returns the file's line for the master list. */
  public String publish(String name, byte[] content) throws IOException {
    byte[] zipped = zip(Packing.stem(name), content);
    Files.write(path(name), zipped);
    return listingLine(name, zipped);
  }

  /** Zips the content under the name in a folder of version 1, and adds it to the md5sums there. */
  public void publishIn(String folder, String name, byte[] content) throws IOException {
    Path file =
        Files.write(
            Files.createDirectories(root.resolve(folder)).resolve(name),
            zip(Packing.stem(name), content));
    Files.writeString(
        file.resolveSibling("md5sums"),
        Hashes.md5(file) + "  " + name + "\n",
        StandardOpenOption.CREATE,
        StandardOpenOption.APPEND);
  }

  public static String listingLine(String name, byte[] file) {
    MessageDigest md5 = Hashes.md5();
    md5.update(file);
    return file.length + " " + Hashes.hex(md5) + " http://gdelt.example/gdeltv2/" + name + "\n";
  }
}
