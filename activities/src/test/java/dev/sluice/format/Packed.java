package dev.sluice.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;
import org.apache.commons.compress.compressors.CompressorStreamFactory;

/** Packs files as people do. */
final class Packed {
  private Packed() {}

  static byte[] zip(String... namesAndContents) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ZipOutputStream zip = new ZipOutputStream(bytes)) {
      for (int i = 0; i < namesAndContents.length; i += 2) {
        zip.putNextEntry(new ZipEntry(namesAndContents[i]));
        zip.write(namesAndContents[i + 1].getBytes(UTF_8));
      }
    }
    return bytes.toByteArray();
  }

  /** A member named "bloated" gets a header of 2 MiB. */
  static byte[] tar(String... namesAndContents) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (TarArchiveOutputStream tar = new TarArchiveOutputStream(bytes)) {
      tar.setLongFileMode(TarArchiveOutputStream.LONGFILE_POSIX);
      for (int i = 0; i < namesAndContents.length; i += 2) {
        byte[] content = namesAndContents[i + 1].getBytes(UTF_8);
        TarArchiveEntry member = new TarArchiveEntry(namesAndContents[i]);
        member.setSize(content.length);
        member.setModTime(0);
        if (namesAndContents[i].equals("bloated")) {
          member.addPaxHeader("comment", "x".repeat(2 << 20));
        }
        tar.putArchiveEntry(member);
        tar.write(content);
        tar.closeArchiveEntry();
      }
    }
    return bytes.toByteArray();
  }

  /** {@code kind} is gz, zstd, bzip2 or xz. */
  static byte[] compress(String kind, byte[] content) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (OutputStream out =
        new CompressorStreamFactory().createCompressorOutputStream(kind, bytes)) {
      out.write(content);
    }
    return bytes.toByteArray();
  }

  /** The styles are general, a date, a date and time, a code of five digits, and a time. */
  static byte[] workbook(String properties, String sharedTexts, String rows) throws IOException {
    return zip(
        "xl/workbook.xml",
        "<workbook xmlns:r='r'><workbookPr "
            + properties
            + "/><sheets><sheet name='Old' state='hidden' r:id='a'/><sheet name='Cover'"
            + " r:id='e'/><sheet name='Sales' r:id='b'/></sheets></workbook>",
        "xl/_rels/workbook.xml.rels",
        """
        <Relationships><Relationship Id='a' Target='old.xml'/><Relationship Id='b' Target='/xl/sales.xml'/>
        <Relationship Id='e' Target='cover.xml'/><Relationship Id='c' Type='x/styles' Target='styles.xml'/><Relationship Id='d' Type='x/sharedStrings' Target='texts.xml'/></Relationships>
        """,
        "xl/styles.xml",
        """
        <styleSheet><numFmts><numFmt numFmtId='164' formatCode='dd/mm/yyyy\\ hh:mm'/><numFmt numFmtId='165' formatCode='00000'/></numFmts>
        <cellXfs><xf numFmtId='0'/><xf numFmtId='14'/><xf numFmtId='164'/><xf numFmtId='165'/><xf numFmtId='21'/></cellXfs></styleSheet>
        """,
        "xl/cover.xml",
        "<worksheet><sheetData><row><c t='str'><v>A report</v></c></row></sheetData></worksheet>",
        "xl/texts.xml",
        "<sst>" + sharedTexts + "</sst>",
        "xl/old.xml",
        "<worksheet><sheetData><row><c"
            + " t='str'><v>v</v></c></row><row><c><v>7</v></c></row></sheetData></worksheet>",
        "xl/sales.xml",
        "<worksheet><sheetData>" + rows + "</sheetData></worksheet>");
  }
}
