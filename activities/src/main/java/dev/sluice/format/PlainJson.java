package dev.sluice.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sluice.warehouse.Column;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Makes a record of a line of JSON without building its tree. It takes only strict JSON in which no
 * wanted key comes twice, and leaves any other line to Jackson, which also says what is wrong with
 * it.
 */
final class PlainJson {
  private static final int REFUSED = -1;
  private static final int DEEPEST = 100;
  private static final int LONGEST_NUMBER = 100;
  private static final int LONGEST_KEY = 1000;
  private static final int MOST_STEPS = 5;
  private static final byte[] TRUE = "true".getBytes(UTF_8);
  private static final byte[] FALSE = "false".getBytes(UTF_8);
  private static final byte[] NULL = "null".getBytes(UTF_8);
  private static final byte[] NAN = "NaN".getBytes(UTF_8);

  /** Where the current line has the value of a path. */
  private static final class Slot {
    long seenIn;
    int from;
    int to;
    boolean escaped;
  }

  /** A key on the way to a wanted value. */
  private static final class Key {
    final byte[] name;
    Key[] children = new Key[0];
    @Nullable Slot slot;
    long seenIn;

    Key(String name) {
      this.name = name.getBytes(UTF_8);
    }

    Key child(String wanted) {
      Key fresh = new Key(wanted);
      for (Key child : children) {
        if (Arrays.equals(child.name, fresh.name)) {
          return child;
        }
      }
      children = Arrays.copyOf(children, children.length + 1);
      children[children.length - 1] = fresh;
      return fresh;
    }
  }

  private final JsonField[] fields;
  private final Slot[][] slots;
  private final Slot whole = new Slot();
  private final Key root = new Key("");
  private final boolean needsAField;
  private final RecordBuffer out = new RecordBuffer();
  private byte[] bytes = new byte[0];
  private int end;
  private long serial;
  private boolean anyField;
  private boolean escaped;

  PlainJson(List<JsonField> fields) {
    Map<String, Slot> byPath =
        new HashMap<>(Map.of(JsonField.WHOLE, whole, JsonField.RECEIVED_AT, new Slot()));
    this.fields = fields.toArray(JsonField[]::new);
    this.slots = new Slot[fields.size()][];
    for (int i = 0; i < slots.length; i++) {
      slots[i] =
          fields.get(i).paths().stream()
              .map(path -> byPath.computeIfAbsent(path, unused -> route(root, path, new Slot())))
              .toArray(Slot[]::new);
    }
    this.needsAField = !fields.stream().allMatch(JsonField::isAboutTheWhole);
  }

  /** Each dot of a path doubles the ways to its value. */
  static boolean suits(List<JsonField> fields) {
    return fields.stream()
        .flatMap(field -> field.paths().stream())
        .allMatch(path -> path.split("\\.", -1).length <= MOST_STEPS);
  }

  /** A dot can part two keys, or be a letter of one. */
  private static Slot route(Key from, String path, Slot slot) {
    from.child(path).slot = slot;
    for (int dot = path.indexOf('.'); dot >= 0; dot = path.indexOf('.', dot + 1)) {
      Slot unused = route(from.child(path.substring(0, dot)), path.substring(dot + 1), slot);
    }
    return slot;
  }

  /** Takes a line of UTF-8. Returns false, and hands over nothing, if the line needs care. */
  boolean convert(long line, byte[] text, int from, int to, RecordSink sink) {
    bytes = text;
    end = to;
    serial++;
    anyField = false;
    int after = from < to && text[from] == '{' ? object(from, root, 0) : REFUSED;
    if (after == REFUSED || skipSpace(after) != to || (needsAField && !anyField)) {
      return false;
    }
    whole.seenIn = serial;
    whole.from = from;
    whole.to = to;
    out.clear();
    for (int i = 0; i < fields.length; i++) {
      for (Slot slot : slots[i]) {
        if (slot.seenIn == serial && !isNothing(slot)) {
          if (!add(fields[i], slot)) {
            return false;
          }
          break;
        }
      }
      out.add('\t');
    }
    out.sendTo(sink, line);
    return true;
  }

  private boolean isNothing(Slot slot) {
    return bytes[slot.from] == 'n'
        || bytes[slot.from] == 'N'
        || (bytes[slot.from] == '"' && slot.to - slot.from == 2);
  }

  private boolean add(JsonField field, Slot slot) {
    if (slot.equals(whole)) {
      out.addValue(new String(bytes, slot.from, slot.to - slot.from, UTF_8));
      return true;
    }
    Column column = field.column();
    int quote = bytes[slot.from] == '"' ? 1 : 0;
    if (column.type() == Column.Type.STRING && quote == 1 && !slot.escaped) {
      out.add(bytes, slot.from + 1, slot.to - 1);
      return true;
    }
    if (PlainValues.add(column, bytes, slot.from + quote, slot.to - quote, out)) {
      return true;
    }
    Optional<?> value = JsonRecords.tryValue(bytes, slot.from, slot.to).flatMap(field::convert);
    value.ifPresent(out::addValue);
    return value.isPresent();
  }

  /** Like the methods below, it returns the end of what starts at {@code from}. */
  private int value(int from, @Nullable Key key, int depth) {
    if (from >= end || depth > DEEPEST) {
      return REFUSED;
    }
    return switch (bytes[from]) {
      case '"' -> string(from);
      case '{' -> object(from, key == null || key.children.length == 0 ? null : key, depth + 1);
      case '[' -> array(from, depth + 1);
      case 't' -> word(from, TRUE);
      case 'f' -> word(from, FALSE);
      case 'n' -> word(from, NULL);
      case 'N' -> word(from, NAN);
      default -> number(from);
    };
  }

  private int object(int from, @Nullable Key parent, int depth) {
    int i = skipSpace(from + 1);
    if (is(i, '}')) {
      return i + 1;
    }
    int expected = 0;
    while (true) {
      int afterName = is(i, '"') ? string(i) : REFUSED;
      if (afterName == REFUSED || afterName - i > LONGEST_KEY || (escaped && parent != null)) {
        return REFUSED;
      }
      Key key = null;
      if (parent != null) {
        int found = find(parent.children, expected, i + 1, afterName - 1);
        key = found < 0 ? null : parent.children[found];
        expected = found < 0 ? expected : found + 1;
      }
      int colon = skipSpace(afterName);
      int start = skipSpace(colon + 1);
      int after = is(colon, ':') ? value(start, key, depth) : REFUSED;
      if (after == REFUSED || (key != null && !note(key, start, after))) {
        return REFUSED;
      }
      i = skipSpace(after);
      if (!is(i, ',')) {
        return is(i, '}') ? i + 1 : REFUSED;
      }
      i = skipSpace(i + 1);
    }
  }

  /** Keys mostly come in the order of the columns, so the search begins at the next of those. */
  private int find(Key[] keys, int expected, int from, int to) {
    for (int tried = 0, i = expected; tried < keys.length; tried++, i++) {
      i = i == keys.length ? 0 : i;
      if (keys[i].name.length == to - from && has(from, keys[i].name)) {
        return i;
      }
    }
    return REFUSED;
  }

  private boolean note(Key key, int from, int to) {
    Slot slot = key.slot;
    if (key.seenIn == serial || (slot != null && slot.seenIn == serial)) {
      return false;
    }
    key.seenIn = serial;
    if (slot != null) {
      slot.seenIn = serial;
      slot.from = from;
      slot.to = to;
      slot.escaped = escaped;
      anyField = true;
    }
    return true;
  }

  private int array(int from, int depth) {
    int i = skipSpace(from + 1);
    if (is(i, ']')) {
      return i + 1;
    }
    while (true) {
      int after = value(i, null, depth);
      if (after == REFUSED) {
        return REFUSED;
      }
      i = skipSpace(after);
      if (!is(i, ',')) {
        return is(i, ']') ? i + 1 : REFUSED;
      }
      i = skipSpace(i + 1);
    }
  }

  private int string(int from) {
    byte[] text = bytes;
    escaped = false;
    for (int i = from + 1; i < end; i++) {
      byte next = text[i];
      if (next == '"') {
        return i + 1;
      }
      if (next == '\\') {
        escaped = true;
        if (!isEscape(++i)) {
          return REFUSED;
        }
      } else if ((next & 0xE0) == 0) {
        return REFUSED;
      }
    }
    return REFUSED;
  }

  private boolean isEscape(int at) {
    if (is(at, 'u')) {
      return at + 4 < end
          && IntStream.rangeClosed(at + 1, at + 4).allMatch(i -> HexFormat.isHexDigit(bytes[i]));
    }
    return at < end && "\"\\/bfnrt".indexOf(bytes[at]) >= 0;
  }

  private int number(int from) {
    int first = is(from, '-') ? from + 1 : from;
    int i = is(first, '0') ? first + 1 : digits(first);
    if (is(i, '.')) {
      i = digits(i + 1);
    }
    if (is(i, 'e') || is(i, 'E')) {
      int exponent = is(i + 1, '+') || is(i + 1, '-') ? i + 2 : i + 1;
      i = digits(exponent) - exponent > 3 ? REFUSED : digits(exponent);
    }
    return i - from > LONGEST_NUMBER ? REFUSED : i;
  }

  private int digits(int from) {
    int after = PlainValues.endOfDigits(bytes, from, end);
    return after > from ? after : REFUSED;
  }

  private int word(int from, byte[] word) {
    return from + word.length <= end && has(from, word) ? from + word.length : REFUSED;
  }

  private boolean has(int from, byte[] word) {
    for (int i = 0; i < word.length; i++) {
      if (bytes[from + i] != word[i]) {
        return false;
      }
    }
    return true;
  }

  private boolean is(int at, char wanted) {
    return at >= 0 && at < end && bytes[at] == wanted;
  }

  private int skipSpace(int from) {
    int i = from;
    while (i < end && bytes[i] == ' ') {
      i++;
    }
    return i;
  }
}
