package dev.sluice.connectors.web;

import dev.sluice.api.Failure;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import okhttp3.Request;

/** Finds the page after each one. It ends only where the API says so, and fails on a loop. */
final class Trail {
  private final Paging paging;
  private final Requests requests;
  private final Map<UUID, Long> pointers = new HashMap<>();
  private final Map<Long, Long> contents = new HashMap<>();
  private long pages;
  private long records;
  private long totalRecords = -1;
  private long totalPages = -1;

  Trail(Paging paging, Requests requests) {
    this.paging = paging;
    this.requests = requests;
    requireNew(requests.first().url().toString(), 1);
  }

  Optional<Request> after(Page page) {
    Outline outline = page.outline();
    pages++;
    records += outline.records();
    Long same = outline.records() > 0 ? contents.putIfAbsent(outline.checksum(), pages) : null;
    if (same != null) {
      throw Failure.permanent(
          "it has the same records as page %d, so the pages form a loop. Check the names in 'pages'. If the API repeats its last page, give 'pages' a total, total_pages or more."
              .formatted(same));
    }
    totalRecords = number(outline, "total").orElse(totalRecords);
    totalPages = number(outline, "total_pages").orElse(totalPages);
    Optional<Boolean> more = more(outline);
    Optional<Request> next =
        paging.isOnePage() || !more.orElse(true) ? Optional.empty() : pointedTo(page, more);
    if (next.isEmpty() && !paging.isOnePage()) {
      requireComplete(more);
    }
    if (next.isPresent() && pages >= paging.max()) {
      throw Failure.permanent(
          "there are more pages than the limit of %d. Raise 'max' in 'pages', or ask for larger pages."
              .formatted(paging.max()));
    }
    return next;
  }

  /** A short page ends nothing, since a server may give fewer records than it was asked for. */
  private Optional<Request> pointedTo(Page page, Optional<Boolean> more) {
    Outline outline = page.outline();
    boolean hasAll =
        (totalRecords >= 0 && records >= totalRecords) || (totalPages >= 0 && pages >= totalPages);
    boolean goesOn = more.orElse(!hasAll && outline.records() > 0);
    return switch (paging.style()) {
      case LINK -> {
        if (page.link().isEmpty() && !paging.settings().has("link") && pages == 1) {
          requireNoOtherNext(outline, "Say how to follow it in 'pages'");
        }
        yield page.link().map(link -> following(page, link));
      }
      case NEXT -> pointer(page, "next").map(link -> following(page, link.text()));
      case CURSOR -> pointer(page, "cursor").map(this::withCursor);
      case AFTER ->
          goesOn && outline.records() > 0
              ? Optional.of(withCursor(outline.last().orElseThrow(() -> lacks("after"))))
              : Optional.empty();
      case PAGE ->
          goesOn || pages < totalPages ? Optional.of(requests.numbered(pages)) : Optional.empty();
      case OFFSET ->
          goesOn && outline.records() > 0
              ? Optional.of(requests.numbered(records))
              : Optional.empty();
    };
  }

  /** A path with a slip in it would look like the end of the pages. */
  private Optional<Outline.Value> pointer(Page page, String key) {
    if (pages == 1 && !page.outline().mentions(key)) {
      String advice = "It has no value at '%s'. Correct '%s' in 'pages'";
      requireNoOtherNext(page.outline(), advice.formatted(paging.settings().text(key), key));
    }
    return page.outline().value(key).filter(value -> !value.text().equals("false"));
  }

  private static void requireNoOtherNext(Outline outline, String advice) {
    outline
        .otherNext()
        .ifPresent(
            path -> {
              throw Failure.permanent(
                  "it seems to name a next page at '%s'. %s, or read one page with pages: {link: false}."
                      .formatted(path, advice));
            });
  }

  private Request following(Page page, String link) {
    Request request = requests.following(page.url(), link);
    requireNew(request.url().toString(), pages + 1);
    return request;
  }

  private Request withCursor(Outline.Value cursor) {
    requireNew(cursor.text(), pages + 1);
    return requests.with(cursor);
  }

  private void requireNew(String pointer, long page) {
    Long same =
        pointers.putIfAbsent(
            UUID.nameUUIDFromBytes(pointer.getBytes(StandardCharsets.UTF_8)), page);
    if (same != null) {
      throw Failure.permanent(
          "it leads back to page %d, so the pages form a loop. Check the names in 'pages'. If the API marks its last page with a flag, name that as 'more'."
              .formatted(same));
    }
  }

  private void requireComplete(Optional<Boolean> more) {
    if (more.orElse(false)) {
      throw Failure.permanent(
          "it says that there is more, but leads to no next page. Check the names in 'pages'.");
    }
    if (records < totalRecords) {
      throw Failure.retryable(
          "the pages end after %d of the %d records that the API counts."
              .formatted(records, totalRecords));
    }
    if (pages < totalPages) {
      throw Failure.retryable("the pages end here, but the API counts " + totalPages + " of them.");
    }
  }

  private Optional<Boolean> more(Outline outline) {
    return required(outline, "more", "(?i)true|false|0|1").map(text -> text.matches("(?i)true|1"));
  }

  private Optional<Long> number(Outline outline, String key) {
    return required(outline, key, "\\d{1,18}").map(Long::parseLong);
  }

  /** The first page must have it, if that has records. Some APIs leave it out of later ones. */
  private Optional<String> required(Outline outline, String key, String form) {
    Optional<String> text = outline.value(key).map(Outline.Value::text);
    boolean needed = paging.settings().has(key) && pages == 1 && outline.records() > 0;
    if (text.map(given -> !given.matches(form)).orElse(needed)) {
      throw lacks(key);
    }
    return text;
  }

  private Failure lacks(String key) {
    String what =
        switch (key) {
          case "after" -> "its last record has no value";
          case "more" -> "it has no true or false";
          default -> "it has no number";
        };
    return Failure.permanent(
        "%s at '%s'. Correct '%s' in 'pages'.".formatted(what, paging.settings().text(key), key));
  }
}
