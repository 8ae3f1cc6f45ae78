package dev.sluice.format;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.primitives.Bytes;
import dev.sluice.warehouse.Column;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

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

  @ParameterizedTest
  @ValueSource(strings = {"gz", "zstd", "bzip2", "xz"})
  void readsEachCompressionWholeAndSeesWhenItIsCut(String kind) throws IOException {
    byte[] first = Packed.compress(kind, "1\n".getBytes(UTF_8));
    byte[] tar = Packed.compress(kind, Packed.tar("./a", "1\n", "b", "2"));

    assertThat(lines(Bytes.concat(first, Packed.compress(kind, "2".getBytes(UTF_8)))))
        .containsExactly("1", "2");
    assertThat(lines(tar)).containsExactly("1", "2");
    assertRefused(Arrays.copyOf(tar, tar.length - 3), "a", "cut short or damaged");
  }

  @Test
  void readsOnlyTheMembersThatHoldTheTable() throws IOException {
    Format format = Parsing.csv("shop string, n integer");
    byte[] parts =
        zip(
            "README.txt",
            "shop,n\nnot,1",
            "a.csv",
            "shop,n\na,1",
            "b.csv",
            "Title\nn;shop\n2;b",
            "c.csv",
            "3;c");
    byte[] two =
        Packed.tar("data/shops.csv", "shop,n\na,1", "data/items.csv", "item,colour\npen,red");

    assertThat(Parsing.results(format, parts)).containsExactly("2: a\t1", "5: b\t2", "6: c\t3");
    assertThatThrownBy(() -> Parsing.results(format, two))
        .hasMessageContainingAll("data/items.csv", "'members'");
    assertThat(Parsing.results(new ChosenMembers(format, List.of("sh*.csv")), two))
        .containsExactly("2: a\t1");
    assertThatThrownBy(() -> Parsing.results(new ChosenMembers(format, List.of("x")), two))
        .hasMessageContaining("It holds: data/shops.csv, data/items.csv");
  }

  @Test
  void aLaterMemberOfTsvLosesOnlyARepeatedHeader() throws IOException {
    assertThat(
            Parsing.results(
                new TabSeparated(Column.listOf("v string"), true),
                zip("a", "v\n1", "b", "v\n2", "c", "3")))
        .containsExactly("2: 1", "4: 2", "5: 3");
  }

  @Test
  void aWorkbookIsNotReadAsText() {
    assertThatThrownBy(() -> Parsing.results(Parsing.csv("v string"), Packed.workbook("", "", "")))
        .hasMessageContaining("type to xlsx");
  }

  @Test
  void aTarsHeaderIsNotReadPastItsLimit() throws IOException {
    assertRefused(Packed.tar("bloated", ""), "a.tar", "a header of over 1 MiB");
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
    assertThatThrownBy(
            () ->
                Packing.verify(Files.write(temp.resolve("file"), content), name, Packing.Depth.ALL))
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
    return Packed.zip(namesAndContents);
  }

  private static byte[] gzip(String content) throws IOException {
    return Packed.compress("gz", content.getBytes(UTF_8));
  }
}
