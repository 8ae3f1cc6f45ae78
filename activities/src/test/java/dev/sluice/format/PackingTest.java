package dev.sluice.format;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.zip.GZIPOutputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PackingTest {
  @TempDir Path temp;

  @Test
  void readsZipGzipAndPlainAlike() throws IOException {
    assertThat(lines(zip("a", "1\n", "__MACOSX/._a", "junk", "../../b", "2")))
        .containsExactly("1", "2");
    assertThat(lines(gzip("1\n2"))).containsExactly("1", "2");
    assertThat(lines("1\n2".getBytes(UTF_8))).containsExactly("1", "2");
    assertThat(lines(zip("empty", ""))).isEmpty();
  }

  @Test
  void saysWhatIsWrongWithAFile() throws IOException {
    byte[] zip = zip("a", "some text");
    byte[] gzip = gzip("some text");

    assertRefused(
        Arrays.copyOf(zip, zip.length - 30), "a.zip", "the zip file is cut short or damaged");
    assertRefused(
        Arrays.copyOf(gzip, gzip.length - 3), "a.gz", "the gzip file is cut short or damaged");
    assertRefused("\n<!DOCTYPE html><p>Busy".getBytes(UTF_8), "a.zip", "it is an HTML page");
    assertRefused("<html>Busy".getBytes(UTF_8), "a.txt", "it is an HTML page");
    assertRefused("text".getBytes(UTF_8), "a.ZIP", "it is not a zip file");
    assertRefused(new byte[0], "a.zip", "it is empty");
  }

  @Test
  void checksTheChecksumAndSizeThatAZipDeclares() throws IOException {
    byte[] wrongChecksum = zip("a", "some text");
    int directory = new String(wrongChecksum, ISO_8859_1).indexOf("PK\001\002");
    byte[] tooSmall = wrongChecksum.clone();
    wrongChecksum[directory + 16] ^= 1;
    tooSmall[directory + 24] = 2;

    assertRefused(wrongChecksum, "a.zip", "its checksum is wrong");
    assertRefused(tooSmall, "a.zip", "larger than the zip says");
  }

  private void assertRefused(byte[] content, String name, String reason) {
    assertThatThrownBy(() -> Packing.verify(Files.write(temp.resolve("file"), content), name, true))
        .hasMessageContaining(reason);
  }

  private List<String> lines(byte[] content) throws IOException {
    List<String> lines = new ArrayList<>();
    Lines.read(
        Files.write(temp.resolve("file"), content),
        (number, bytes, offset, length) -> lines.add(Lines.text(bytes, offset, length)));
    return lines;
  }

  private static byte[] zip(String... namesAndContents) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ZipOutputStream zip = new ZipOutputStream(bytes)) {
      for (int i = 0; i < namesAndContents.length; i += 2) {
        zip.putNextEntry(new ZipEntry(namesAndContents[i]));
        zip.write(namesAndContents[i + 1].getBytes(UTF_8));
      }
    }
    return bytes.toByteArray();
  }

  private static byte[] gzip(String content) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (OutputStream gzip = new GZIPOutputStream(bytes)) {
      gzip.write(content.getBytes(UTF_8));
    }
    return bytes.toByteArray();
  }
}
