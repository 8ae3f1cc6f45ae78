package dev.sluice.pipeline;

import dev.sluice.format.Format;
import dev.sluice.format.TabSeparated;
import dev.sluice.support.Section;
import dev.sluice.support.Values;
import dev.sluice.warehouse.Column;
import dev.sluice.workflow.Durations;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Reads the {@code sources} of a pipeline.yaml. */
final class SourceReader {
  private enum Type {
    FILES,
    REFERENCE
  }

  private enum FormatType {
    TSV
  }

  private final Variables variables;

  SourceReader(Variables variables) {
    this.variables = variables;
  }

  Source read(String name, Section section) {
    Section.of(section.place(), name).as(Values::name);
    return switch (section.require("type").as(text -> Values.choice(Type.class, text))) {
      case FILES -> {
        section.allow("type", "url", "headers", "format", "file", "listing", "enabled");
        yield new Source.Files(
            name,
            format(section.require("format")),
            location(section),
            variables.fill(section.get("enabled")).as("true", Values::flag),
            variables.fill(section.require("file")).as(FileNames::new),
            section
                .find("listing")
                .map(listing -> variables.fill(listing).as(FileNames::checkPath))
                .orElse(null));
      }
      case REFERENCE -> {
        section.allow("type", "url", "headers", "format", "files", "refresh");
        yield new Source.Reference(
            name,
            format(section.require("format")),
            location(section),
            section.require("files").items().stream()
                .map(file -> file.as(FileNames::checkPath))
                .toList(),
            variables.fill(section.get("refresh")).as("30d", Durations::parse));
      }
    };
  }

  private static Source.Location location(Section section) {
    Map<String, Template> headers = new LinkedHashMap<>();
    section
        .get("headers")
        .entries()
        .forEach((name, value) -> headers.put(name, Template.of(value)));
    return new Source.Location(Template.of(section.require("url")), headers);
  }

  private static Format format(Section section) {
    return switch (section.require("type").as(text -> Values.choice(FormatType.class, text))) {
      case TSV -> {
        section.allow("type", "header", "columns");
        yield new TabSeparated(
            columns(section.require("columns")), section.get("header").as("false", Values::flag));
      }
    };
  }

  private static List<Column> columns(Section section) {
    List<Column> columns = new ArrayList<>();
    section
        .entries()
        .forEach(
            (name, declared) -> {
              if (Lineage.NAMES.contains(name)) {
                throw declared.error(
                    "Sluice adds a column named '" + name + "' itself. Choose another name.");
              }
              Column.Type type = declared.as(text -> Values.choice(Column.Type.class, text));
              if (!TabSeparated.TYPES.contains(type)) {
                throw declared.error("read this column as string, and convert it in a model.");
              }
              columns.add(new Column(Section.of(declared.place(), name).as(Values::name), type));
            });
    if (columns.isEmpty()) {
      throw section.error("list the columns in the file's order, as 'name: type'.");
    }
    return columns;
  }
}
