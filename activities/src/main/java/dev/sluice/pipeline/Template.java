package dev.sluice.pipeline;

import dev.sluice.support.Section;

/** Jinja text, and the place that messages name for it. */
public record Template(String place, String text) {
  static Template of(Section section) {
    return new Template(section.place(), section.text());
  }
}
