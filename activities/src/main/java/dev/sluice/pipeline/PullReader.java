package dev.sluice.pipeline;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import dev.sluice.format.Format;
import dev.sluice.format.Rows;
import dev.sluice.plugin.Declaration;
import dev.sluice.support.Section;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.workflow.Durations;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/**
 * Reads a source that an extension fetches. To the rest of the engine it is a source of files, or a
 * reference if it is read whole.
 */
record PullReader(Variables variables, FormatReader formats, boolean inJob) {
  Source read(String name, Declaration declared, Section section) {
    boolean ofRows = declared.kind() == Declaration.Kind.SOURCE_OF_ROWS;
    ExtensionUse use =
        ExtensionUse.read(
            declared,
            section,
            List.of("type", "enabled", "whole", "lookback", ofRows ? "columns" : "format"));
    for (Template template : use.templates().toList()) {
      if (TaskScope.usesData(template)) {
        throw SluiceException.invalid("a source cannot use output(), item or is_latest.")
            .at(template.place());
      }
    }
    use.templates(false).forEach(template -> TemplateCheck.run(template, variables, false));
    use.templates(true).forEach(template -> TemplateCheck.ofSql(template, variables, false));
    Format format = ofRows ? FormatReader.rows(section) : formats.read(section.require("format"));
    Source.Pull pull =
        new Source.Pull(
            use,
            variables.fill(section.get("lookback")).as("0s", Durations::parse),
            ImmutableMap.copyOf(
                Maps.transformValues(
                    Maps.filterValues(section.get("format").entries(), Section::isText),
                    Section::text)));
    Source.Location location =
        new Source.Location(
            new Template(section.place(), declared.name() + "://" + name), Map.of());
    String extension = ofRows ? Rows.EXTENSION : "";
    if (isWhole(use, section)) {
      for (String key : List.of("lookback", "enabled")) {
        if (section.find(key).isPresent()) {
          throw section
              .require(key)
              .error(
                  "this source is read whole, and not by interval, so it cannot have '"
                      + key
                      + "'.");
        }
      }
      return new Source.Reference(
          name, format, location, List.of(name + extension), Duration.ZERO, pull);
    }
    return new Source.Files(
        name,
        format,
        location,
        variables.fill(section.get("enabled")).as("true", Values::flag),
        new FileNames(name + "-%Y-%m-%dT%H%M" + extension),
        List.of(),
        Terms.parse("", ""),
        pull);
  }

  private boolean isWhole(ExtensionUse use, Section section) {
    String limiting = use.declared().intervalSetting();
    boolean limited = limiting != null && section.find(limiting).isPresent();
    boolean usually = inJob || (limiting != null && !limited && !use.namesTheInterval());
    boolean whole = variables.fill(section.get("whole")).as(String.valueOf(usually), Values::flag);
    if (whole && use.namesTheInterval() && !inJob) {
      throw section
          .require("whole")
          .error("a source that is read whole cannot name its interval, as with ds.");
    }
    // In a job, the rules of jobs then say that an interval is missing.
    return whole && !(limited && section.find("whole").isEmpty());
  }
}
