package dev.sluice.connectors.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.TextNode;
import dev.sluice.api.Context;
import dev.sluice.api.Failure;
import dev.sluice.api.Settings;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import okhttp3.Request;

/** One fetch. It writes the pages one after another, in a form that the JSON format reads whole. */
final class Walk {
  private final Paging paging;
  private final String under;
  private final boolean omitsEmpty;
  private final Requests requests;
  private final Downloads downloads;

  /** The outermost fields that an ordinary page is known to have. */
  private final Set<String> usualKeys = new HashSet<>();

  private boolean written;
  private boolean arePagesArrays;

  Walk(Settings settings, Context context, Shared shared) {
    paging = Paging.of(settings.group("pages"));
    under = context.formatSetting("under").orElse("");
    omitsEmpty = settings.flag("omits_empty", false);
    requests = Requests.of(settings, paging);
    Caller caller = new Caller(requests.home(), settings, context, shared);
    context.onCancel(caller::cancel);
    downloads = new Downloads(caller, settings, context, paging, under);
    paging.paths().forEach(path -> usualKeys.add(path.split("\\.")[0]));
  }

  /** Returns false if the API has nothing for the interval. */
  boolean writeTo(OutputStream file) throws IOException, InterruptedException {
    Writer out = new OutputStreamWriter(file, UTF_8);
    Trail trail = new Trail(paging, requests);
    Optional<Request> request = Optional.of(requests.first());
    for (long number = 1; request.isPresent(); number++) {
      try {
        Optional<Page> page = downloads.get(request.get(), number == 1, this::judge);
        if (page.isEmpty()) {
          return false;
        }
        write(page.get(), out);
        request = trail.after(page.get());
      } catch (Failure e) {
        throw at("page " + number + " of " + Http.host(requests.home()), e);
      }
    }
    if (!written) {
      out.write(noRecords());
    }
    out.flush();
    return true;
  }

  /** An error that comes with status 200 has no list and no next page, just as a last page may. */
  private void judge(Outline page) {
    if (page.reportsError() && page.records() == 0) {
      throw Failure.retryable("the answer reports an error, and has no records.");
    }
    if (under.isEmpty()) {
      judgeBare(page);
    } else if (page.hasList()) {
      if (!written) {
        usualKeys.addAll(page.keys());
      }
    } else if (!page.listIsNull()) {
      judgeWithoutList(page);
    }
  }

  private void judgeBare(Outline page) {
    if (page.documents() != 1 || page.startsWithArray()) {
      return;
    }
    if (page.reportsError() || arePagesArrays) {
      throw Failure.retryable("the answer is one object, which looks like an error.");
    }
    if (!written && paging.style() != Paging.Style.LINK && page.otherList().isPresent()) {
      throw Failure.permanent(
          "its records seem to lie in a list. Give the format 'under: %s'."
              .formatted(page.otherList().get()));
    }
  }

  private void judgeWithoutList(Outline page) {
    String lack = "it has no list under '" + under + "'";
    if (!written && page.otherList().isPresent()) {
      String other = page.otherList().get();
      throw Failure.permanent(
          other.isEmpty()
              ? "it is a list itself. Remove 'under' from the format."
              : lack + ", but one under '" + other + "'. Check the format's 'under'.");
    }
    if (!omitsEmpty && !usualKeys.containsAll(page.keys())) {
      throw Failure.retryable(
          lack
              + ". Its fields are "
              + String.join(", ", page.keys().stream().limit(10).toList())
              + ". Check the format's 'under'. If the API leaves out an empty list, set"
              + " 'omits_empty: true'.");
    }
  }

  private void write(Page page, Writer out) throws IOException {
    if (!page.outline().hasList()) {
      return; // The format would refuse it.
    }
    if (!written && under.isEmpty()) {
      arePagesArrays = page.outline().startsWithArray();
      // After an array the format reads documents. Otherwise it would expect a record on each line.
      out.write(arePagesArrays ? "" : "[]\n");
    }
    page.copyTo(out);
    out.write('\n');
    written = true;
  }

  private String noRecords() {
    String json = "[]";
    String[] names = under.isEmpty() ? new String[0] : under.split("\\.");
    for (int i = names.length - 1; i >= 0; i--) {
      json = "{" + new TextNode(names[i]) + ":" + json + "}";
    }
    return json + "\n";
  }

  private static Failure at(String place, Failure failure) {
    String message = place + ": " + failure.getMessage();
    return switch (failure.kind()) {
      case INVALID -> Failure.invalid(message);
      case PERMANENT -> Failure.permanent(message);
      case RETRYABLE -> Failure.retryable(message, failure.retryAfter());
    };
  }
}
