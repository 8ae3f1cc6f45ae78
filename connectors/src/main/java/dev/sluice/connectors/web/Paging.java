package dev.sluice.connectors.web;

import static dev.sluice.api.Setting.Kind.FLAG;
import static dev.sluice.api.Setting.Kind.INTEGER;

import dev.sluice.api.Failure;
import dev.sluice.api.Setting;
import dev.sluice.api.Settings;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The setting {@code pages}: how one page leads to the next, and how the last is known. */
record Paging(Style style, Settings settings) {
  static final Setting SETTING =
      Setting.group(
          "pages",
          "How to get the next page: link, next, cursor, after, page or offset.",
          Setting.of("link", FLAG, "Follow the Link header, as by default. False reads one page."),
          Setting.text("next", "The path of the next page's URL in the body."),
          Setting.text("cursor", "The path of a cursor in the body, which is sent as 'param'."),
          Setting.text("after", "A field of a page's last record, which is sent as 'param'."),
          Setting.text("param", "The parameter that takes the cursor."),
          Setting.text("page", "The parameter that takes the page's number."),
          Setting.text("offset", "The parameter that takes the number of records read so far."),
          Setting.of("first", INTEGER, "The first page or offset. The defaults are 1 and 0."),
          Setting.text("in", "Where the parameter goes: query, the default, or body."),
          Setting.text("more", "The path of a flag that is false on the last page."),
          Setting.text("total", "The path of the number of records in all pages."),
          Setting.text("total_pages", "The path of the number of pages."),
          Setting.of("max", INTEGER, "More pages than this are an error. The default is 10000."));

  /** Each is chosen by the key of its name. */
  enum Style {
    LINK,
    NEXT,
    CURSOR,
    AFTER,
    PAGE,
    OFFSET;

    String key() {
      return name().toLowerCase(Locale.ROOT);
    }

    boolean counts() {
      return this == PAGE || this == OFFSET;
    }

    boolean hasCursor() {
      return this == CURSOR || this == AFTER;
    }
  }

  static Paging of(Settings pages) {
    List<Style> given = Stream.of(Style.values()).filter(way -> pages.has(way.key())).toList();
    if (given.size() > 1) {
      throw Failure.invalid(
          "'pages' has both '%s' and '%s'. Keep one."
              .formatted(given.get(0).key(), given.get(1).key()));
    }
    Style style = given.isEmpty() ? Style.LINK : given.get(0);
    if (style.hasCursor() != pages.has("param")) {
      throw Failure.invalid(
          "In 'pages', 'cursor' or 'after' says where a cursor is read, and 'param' names the"
              + " parameter that takes it. Give both or neither.");
    }
    if (pages.has("first") && !style.counts()) {
      throw Failure.invalid("In 'pages', 'first' goes with 'page' or 'offset'.");
    }
    if (!pages.find("in").orElse("query").matches("query|body")
        || (pages.has("in") && !style.counts() && !style.hasCursor())) {
      throw Failure.invalid(
          "In 'pages', 'in' is query or body, and goes with cursor, after, page or offset.");
    }
    Paging paging = new Paging(style, pages);
    if (paging.max() < 1) {
      throw Failure.invalid("In 'pages', 'max' must be 1 or more.");
    }
    return paging;
  }

  long max() {
    return settings.integer("max", 10_000);
  }

  long first() {
    return settings.integer("first", style == Style.PAGE ? 1 : 0);
  }

  boolean inBody() {
    return settings.find("in").orElse("").equals("body");
  }

  boolean isOnePage() {
    return !settings.flag("link", true);
  }

  String parameter() {
    return settings.text(style.counts() ? style.key() : "param");
  }

  /** Returns the paths that it reads outside the records. */
  Set<String> paths() {
    return Stream.of("next", "cursor", "more", "total", "total_pages")
        .flatMap(key -> settings.find(key).stream())
        .collect(Collectors.toSet());
  }
}
