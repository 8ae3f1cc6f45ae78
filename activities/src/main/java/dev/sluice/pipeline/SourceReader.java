package dev.sluice.pipeline;

import com.google.common.collect.Maps;
import dev.sluice.format.Format;
import dev.sluice.format.JsonRecords;
import dev.sluice.plugin.Declaration;
import dev.sluice.support.Section;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.workflow.Durations;
import dev.sluice.workflow.Times;
import java.nio.file.FileSystems;
import java.nio.file.PathMatcher;
import java.time.ZoneId;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Reads the {@code sources} of a pipeline.yaml. */
final class SourceReader {
  private enum Type {
    FILES,
    REFERENCE,
    SSE,
    KAFKA,
    POLL,
    DROP
  }

  private final Variables variables;

  private final Extensions extensions;
  private final FormatReader formats;
  private final PullReader pulls;

  SourceReader(Variables variables, Extensions extensions, boolean inJob) {
    this.extensions = extensions;
    this.formats = new FormatReader(variables, extensions);
    this.pulls = new PullReader(variables, formats, inJob);
    this.variables = variables;
  }

  Source read(String name, Section section) {
    Section.of(section.place(), name).as(Values::name);
    Optional<Declaration> extension =
        extensions.named(section.require("type"), Declaration.Kind::isSource, Type.values());
    if (extension.isPresent()) {
      return pulls.read(name, extension.get(), section);
    }
    return switch (section.require("type").as(text -> Values.choice(Type.class, text))) {
      case DROP -> {
        section.allow("type", "url", "match", "settle", "format");
        List<String> patterns =
            section.get("match").items().stream()
                .map(item -> variables.fill(item).as(SourceReader::glob))
                .toList();
        yield new Source.Drop(
            name,
            formats.read(section.require("format")),
            location(section),
            patterns.isEmpty() ? List.of("*") : patterns,
            setting(section, "settle").as("2s", Durations::parse));
      }
      case FILES -> {
        section.allow(
            "type",
            "url",
            "headers",
            "format",
            "file",
            "file_timezone",
            "listing",
            "include",
            "exclude",
            "enabled");
        yield new Source.Files(
            name,
            formats.read(section.require("format")),
            location(section),
            variables.fill(section.get("enabled")).as("true", Values::flag),
            names(section),
            section.get("listing").items().stream()
                .map(listing -> variables.fill(listing).as(SourceReader::listing))
                .toList(),
            Terms.parse(
                setting(section, "include").textOr(""), setting(section, "exclude").textOr("")));
      }
      case SSE -> {
        allowForStream(
            section, "url", "headers", "since", "heartbeats", "rewind", "history", "silence");
        String since = setting(section, "since").textOr("");
        yield new Source.Sse(
            name,
            jsonFormat(section),
            location(section),
            setting(section, "enabled").as("true", Values::flag),
            section.require("time").text(),
            batching(section),
            since.isEmpty()
                ? null
                : setting(section, "since").as(text -> Times.parse(text, variables.zone())),
            Maps.transformValues(section.get("heartbeats").entries(), Section::text),
            setting(section, "rewind").as("2m", Durations::parse),
            setting(section, "history").as("7d", Durations::parse),
            setting(section, "silence").as("30s", Durations::parse));
      }
      case KAFKA -> {
        allowForStream(section, "servers", "properties", "topic");
        yield new Source.Kafka(
            name,
            jsonFormat(section),
            location(section, "servers", "properties"),
            setting(section, "enabled").as("true", Values::flag),
            section.require("time").text(),
            batching(section),
            variables.fill(section.require("topic")).text());
      }
      case POLL -> {
        section.allow(
            "type",
            "url",
            "headers",
            "format",
            "enabled",
            "time",
            "every",
            "max_pages",
            "cadence",
            "alert_after");
        yield new Source.Poll(
            name,
            jsonFormat(section),
            location(section),
            setting(section, "enabled").as("true", Values::flag),
            section.require("time").text(),
            batching(section),
            setting(section, "every").as("60s", Durations::parse),
            setting(section, "max_pages").as("10", Values::positive));
      }
      case REFERENCE -> {
        section.allow("type", "url", "headers", "format", "files", "refresh");
        yield new Source.Reference(
            name,
            formats.read(section.require("format")),
            location(section),
            section.require("files").items().stream()
                .map(file -> file.as(FileNames::checkPath))
                .toList(),
            variables.fill(section.get("refresh")).as("30d", Durations::parse));
      }
    };
  }

  /** For Java, a leading "**" and slash would need at least one folder. */
  private static String glob(String text) {
    String glob = text.replace("**/", "{,**/}");
    PathMatcher unused = FileSystems.getDefault().getPathMatcher("glob:" + glob);
    return glob;
  }

  private static String listing(String text) {
    return Source.Files.isElsewhere(text)
        ? text.replaceFirst("/$", "/index.html")
        : FileNames.checkPath(text);
  }

  private FileNames names(Section section) {
    ZoneId zone =
        section
            .find("file_timezone")
            .map(name -> variables.fill(name).as(Schedule::zoneNamed))
            .orElse(variables.zone());
    return Eras.read(
        section.require("file"),
        variables,
        (pattern, era) -> {
          if (!zone.getRules().equals(variables.zone().getRules())
              && !pattern.matches(".*%-?H.*")) {
            throw SluiceException.invalid(
                "'%s' names days of %s, which are not the pipeline's days. Give the pipeline that timezone."
                    .formatted(pattern, Times.name(zone)));
          }
          return new FileNames(pattern, zone);
        },
        FileNames::succeed);
  }

  private Section setting(Section section, String key) {
    return variables.fill(section.get(key));
  }

  private static void allowForStream(Section section, String... own) {
    Stream<String> shared =
        Stream.of(
            "type",
            "format",
            "enabled",
            "time",
            "batch_age",
            "batch_size",
            "cadence",
            "alert_after");
    section.allow(Stream.concat(shared, Stream.of(own)).toArray(String[]::new));
  }

  private Source.Batching batching(Section section) {
    return new Source.Batching(
        setting(section, "batch_age").as("10s", Durations::parse),
        setting(section, "batch_size").as("32MB", Values::bytes),
        setting(section, "cadence").as("30s", Durations::parse),
        setting(section, "alert_after").as("10m", Durations::parse));
  }

  private static Source.Location location(Section section) {
    return location(section, "url", "headers");
  }

  private static Source.Location location(Section section, String urlKey, String headersKey) {
    Map<String, Template> headers = new LinkedHashMap<>();
    section
        .get(headersKey)
        .entries()
        .forEach((name, value) -> headers.put(name, Template.of(value)));
    return new Source.Location(Template.of(section.require(urlKey)), headers);
  }

  private Format jsonFormat(Section source) {
    if (formats.read(source.require("format")) instanceof JsonRecords json) {
      return json;
    }
    throw source.require("format").error("a stream's format must be json.");
  }
}
