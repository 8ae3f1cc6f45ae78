package dev.sluice.pipeline;

import dev.sluice.support.Section;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.workflow.Durations;
import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import org.jspecify.annotations.Nullable;

/**
 * An entry of a pipeline's {@code depends_on}: another pipeline's name, or {@code {pipeline, task
 * or table, offset}}.
 *
 * @param task the one task or table that must be done; if absent, the whole interval must be
 * @param offset added to a window, it gives the time that is needed of the other pipeline
 */
public record Need(String pipeline, @Nullable String task, Duration offset, String place) {
  static Need read(Section entry) {
    if (entry.isText()) {
      return new Need(entry.text(), null, Duration.ZERO, entry.place());
    }
    entry.allow("pipeline", "task", "table", "offset");
    if (entry.find("task").isPresent() && entry.find("table").isPresent()) {
      throw entry.error("give either a task or a table. For both, write two entries.");
    }
    return new Need(
        entry.require("pipeline").text(),
        entry.find("task").or(() -> entry.find("table")).map(Section::text).orElse(null),
        entry
            .get("offset")
            .as(
                "0s",
                text ->
                    text.startsWith("-")
                        ? Durations.parse(text.substring(1)).negated()
                        : Durations.parse(text.replaceFirst("^\\+", ""))),
        entry.place());
  }

  /** Returns the time of the other pipeline that a window needs. */
  public Window of(Window window, ZoneId zone) {
    return shifted(window, offset, zone);
  }

  /** Returns the time that needs a window of the other pipeline. */
  public Window needing(Window other, ZoneId zone) {
    return shifted(other, offset.negated(), zone);
  }

  void check(Pipeline other, boolean ofJob) {
    if ((task != null || !offset.isZero()) && (ofJob || other.isJob())) {
      throw SluiceException.invalid(
              "a task or an offset needs intervals on both sides, and a job has none. Use a"
                  + " pipeline task to run one after the other.")
          .at(place);
    }
    if (task != null && !other.graph().parents().containsKey(task)) {
      throw SluiceException.invalid(
              "%s has no task or table '%s'. %s"
                  .formatted(pipeline, task, Words.suggest(task, other.graph().parents().keySet())))
          .at(place);
    }
  }

  private static Window shifted(Window window, Duration by, ZoneId zone) {
    Instant from = Times.plus(window.from(), by, zone);
    Instant to = Times.plus(window.to(), by, zone);
    return from.isBefore(to) ? new Window(from, to) : Window.moment(from);
  }
}
