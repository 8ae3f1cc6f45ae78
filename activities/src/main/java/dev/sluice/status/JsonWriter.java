package dev.sluice.status;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.core.io.JsonStringEncoder;
import dev.sluice.warehouse.Row;
import java.io.PrintWriter;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A JSON array with an object for each row. */
public final class JsonWriter extends ResultWriter {
  public JsonWriter(PrintWriter out) {
    super(out);
  }

  /** A second column of the same name gets a suffix, or a reader would keep only one. */
  @Override
  public void columns(List<String> columnNames) {
    Set<String> unique = new LinkedHashSet<>();
    for (String name : columnNames) {
      String candidate = name;
      for (int n = 1; !unique.add(candidate); n++) {
        candidate = name + "_" + n;
      }
    }
    super.columns(List.copyOf(unique));
  }

  @Override
  protected void write(Row row) {
    Map<String, @Nullable Object> object = new LinkedHashMap<>();
    for (int i = 0; i < names.size(); i++) {
      object.put(names.get(i), row.get(i));
    }
    out.print((rows == 0 ? "[\n  " : ",\n  ") + json(object));
  }

  @Override
  public void finish() {
    out.println(rows == 0 ? "[]" : "\n]");
  }

  public static String json(@Nullable Object value) {
    if (value == null || value instanceof Boolean) {
      return String.valueOf(value);
    }
    if (value instanceof Number number && Double.isFinite(number.doubleValue())) {
      return text(number);
    }
    if (value instanceof List<?> list) {
      return list.stream().map(JsonWriter::json).collect(joining(", ", "[", "]"));
    }
    if (value instanceof Map<?, ?> map) {
      return map.entrySet().stream()
          .map(entry -> json(entry.getKey()) + ": " + json(entry.getValue()))
          .collect(joining(", ", "{", "}"));
    }
    return '"' + new String(JsonStringEncoder.getInstance().quoteAsString(value.toString())) + '"';
  }
}
