package dev.sluice.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import javax.xml.stream.XMLStreamException;
import org.jspecify.annotations.Nullable;

/**
 * Gives the rows of a workbook's sheets as lines of CSV. The libraries for this hold any cell, row
 * or table of texts in memory whatever its size, so a small file could end the worker.
 */
final class XlsxBook implements Closeable {
  static final String BOOK = "xl/workbook.xml";

  /** Of each part but the sheets, since those are held in memory. */
  private static final long MOST_TEXT_BYTES = 128 << 20;

  private static final long MOST_OTHER_BYTES = 32 << 20;
  private static final int MOST_COLUMNS = 16_384;
  private static final Pattern ESCAPE = Pattern.compile("_x(\\p{XDigit}{4})_");

  private record Sheet(String name, String relation, boolean hidden) {}

  private final ZipFile zip;
  private final List<Sheet> sheets = new ArrayList<>();
  private final Map<String, String> partsByRelation = new HashMap<>();
  private final Map<String, String> partsByType = new HashMap<>();
  private final List<XlsxStyle> styles = new ArrayList<>();
  private final StringBuilder sharedText = new StringBuilder();
  private int[] sharedEnds = new int[1024];
  private int shared;
  private boolean countsFrom1904;
  private long rowNumber;

  XlsxBook(Path file) throws IOException {
    if (!Packing.isWorkbook(file)) {
      throw SluiceException.permanent(
          Files.size(file) == 0
              ? "it is empty."
              : "it is not an Excel workbook. Check the format's type.");
    }
    this.zip = Packing.openZip(file);
  }

  /** Returns the names of its sheets, with the one that is read by default first. */
  List<String> sheetNames() throws IOException {
    if (sheets.isEmpty()) {
      readPart(
          BOOK,
          MOST_OTHER_BYTES,
          (name, xml) -> {
            if (name.equals("sheet")) {
              sheets.add(
                  new Sheet(
                      xml.attribute("name"),
                      xml.attribute("id"),
                      xml.attribute("state").matches("hidden|veryHidden")));
            } else if (name.equals("workbookPr")) {
              countsFrom1904 |= xml.attribute("date1904").matches("1|true");
            }
          });
      sheets.sort(Comparator.comparing(Sheet::hidden));
    }
    return sheets.stream().map(Sheet::name).toList();
  }

  List<String> visibleSheets() throws IOException {
    return sheetNames().subList(0, (int) sheets.stream().filter(sheet -> !sheet.hidden()).count());
  }

  void read(@Nullable String wanted, Lines.Visitor lines) throws IOException {
    List<String> names = sheetNames();
    Sheet sheet =
        sheets.stream()
            .filter(each -> wanted == null || each.name().equalsIgnoreCase(wanted))
            .findFirst()
            .orElseThrow(
                () ->
                    SluiceException.permanent(
                        "it has no sheet '"
                            + requireNonNullElse(wanted, "")
                            + "'. "
                            + Words.suggest(requireNonNullElse(wanted, ""), names)));
    readPart(
        "xl/_rels/workbook.xml.rels",
        MOST_OTHER_BYTES,
        (name, xml) -> {
          String target = xml.attribute("Target");
          String part = target.startsWith("/") ? target.substring(1) : "xl/" + target;
          partsByRelation.put(xml.attribute("Id"), part);
          partsByType.put(
              xml.attribute("Type").substring(xml.attribute("Type").lastIndexOf('/') + 1), part);
        });
    readStyles();
    readSharedTexts();
    readPart(
        partsByRelation.getOrDefault(sheet.relation(), sheet.name()),
        Packing.MAX_UNPACKED_BYTES,
        (name, xml) -> {
          if (name.equals("row")) {
            byte[] line = row(xml).getBytes(UTF_8);
            lines.line(rowNumber, line, 0, line.length);
          }
        });
  }

  private void readPart(String name, long mostBytes, XmlPart.Visitor visitor) throws IOException {
    ZipEntry member = zip.getEntry(name);
    if (member == null) {
      throw SluiceException.permanent(
          "the workbook lacks its part " + Words.clip(name, 100) + ". Save it again.");
    }
    if (member.getSize() > mostBytes) {
      throw SluiceException.permanent(
          "its part %s unpacks to more than the limit of %s MiB. Save the sheet as CSV."
              .formatted(name, Words.number(mostBytes >> 20)));
    }
    XmlPart.read(zip, member, visitor);
  }

  private void readStyles() throws IOException {
    Map<String, XlsxStyle> byId = new HashMap<>();
    String part = partsByType.get("styles");
    if (part != null) {
      readPart(
          part,
          MOST_OTHER_BYTES,
          (name, xml) -> {
            if (name.equals("numFmts")) {
              xml.children(
                  (child, format) ->
                      byId.put(
                          format.attribute("numFmtId"),
                          XlsxStyle.ofCode(format.attribute("formatCode"))));
            } else if (name.equals("cellXfs")) {
              xml.children(
                  (child, style) ->
                      styles.add(
                          byId.computeIfAbsent(style.attribute("numFmtId"), XlsxStyle::builtIn)));
            }
          });
    }
  }

  private void readSharedTexts() throws IOException {
    String part = partsByType.get("sharedStrings");
    if (part != null) {
      readPart(
          part,
          MOST_TEXT_BYTES,
          (name, xml) -> {
            if (name.equals("si")) {
              sharedText.append(richText(xml));
              sharedEnds =
                  shared < sharedEnds.length ? sharedEnds : Arrays.copyOf(sharedEnds, 2 * shared);
              sharedEnds[shared++] = sharedText.length();
            }
            if (sharedText.length() > MOST_TEXT_BYTES / 4 || shared > MOST_TEXT_BYTES / 16) {
              throw SluiceException.permanent(
                  "its cells hold more than the limit of 32 MiB of distinct text. Save the sheet as"
                      + " CSV.");
            }
          });
    }
  }

  /** Joins the runs of a text, without its phonetic guides. */
  private static String richText(XmlPart xml) throws XMLStreamException {
    StringBuilder text = new StringBuilder();
    xml.children(
        (name, child) ->
            text.append(
                name.equals("t")
                    ? unescaped(child.text())
                    : name.equals("r") ? richText(child) : ""));
    return text.toString();
  }

  private static String unescaped(String text) {
    return !text.contains("_x")
        ? text
        : ESCAPE
            .matcher(text)
            .replaceAll(
                code ->
                    Matcher.quoteReplacement(
                        Character.toString(Integer.parseInt(code.group(1), 16))));
  }

  private String row(XmlPart xml) throws XMLStreamException {
    long stated = xml.attribute("r").isEmpty() ? 0 : Integer.parseInt(xml.attribute("r"));
    rowNumber = Math.max(rowNumber + 1, stated);
    List<String> fields = new ArrayList<>();
    AtomicLong length = new AtomicLong();
    xml.children(
        (name, cell) -> {
          if (name.equals("c")) {
            int column = column(cell.attribute("r"), fields.size());
            fields.addAll(Collections.nCopies(column - fields.size(), ""));
            fields.add(field(cell));
            if (length.addAndGet(fields.get(column).length()) > Lines.MAX_LINE_BYTES) {
              throw XmlPart.tooLong();
            }
          }
        });
    return String.join(",", fields.subList(0, QuotedRecords.Entry.filled(fields)));
  }

  private static int column(String reference, int next) {
    int column = 0;
    for (int i = 0;
        i < reference.length() && Character.isLetter(reference.charAt(i)) && column <= MOST_COLUMNS;
        i++) {
      column = 26 * column + Character.toUpperCase(reference.charAt(i)) - 'A' + 1;
    }
    column = column == 0 ? next : column - 1;
    if (column < next || column >= MOST_COLUMNS) {
      throw new IllegalArgumentException("cell " + reference + " is out of place");
    }
    return column;
  }

  private String field(XmlPart cell) throws XMLStreamException {
    String reference = cell.attribute("r");
    String type = cell.attribute("t");
    int style = cell.attribute("s").isEmpty() ? 0 : Integer.parseInt(cell.attribute("s"));
    Map<String, String> parts = new HashMap<>();
    cell.children(
        (name, part) ->
            parts.put(
                name, name.equals("v") ? part.text() : name.equals("is") ? richText(part) : ""));
    String value = parts.getOrDefault("is", parts.getOrDefault("v", ""));
    if (value.isEmpty()
        && parts.containsKey("f")
        && !(type.equals("str") && parts.containsKey("v"))) {
      throw SluiceException.permanent(
          "cell "
              + reference
              + " has a formula with no saved value. Open the workbook in a spreadsheet program,"
              + " and save it.");
    }
    if (value.isEmpty()) {
      return "";
    }
    return switch (type) {
      case "s" -> {
        int index = Objects.checkIndex(Integer.parseInt(value.strip()), shared);
        yield quoted(
            sharedText.substring(index == 0 ? 0 : sharedEnds[index - 1], sharedEnds[index]));
      }
      case "b" -> String.valueOf(value.matches("1|true"));
      case "n", "" ->
          (style < styles.size() ? styles.get(style) : XlsxStyle.GENERAL)
              .show(value.strip(), countsFrom1904);
      case "str" -> quoted(unescaped(value));
      case "d" -> quoted(value.replaceFirst("T00:00:00(\\.0+)?Z?$", ""));
      default -> quoted(value);
    };
  }

  private static String quoted(String text) {
    return text.isEmpty() ? "" : '"' + text.replace("\"", "\"\"") + '"';
  }

  @Override
  public void close() throws IOException {
    zip.close();
  }
}
