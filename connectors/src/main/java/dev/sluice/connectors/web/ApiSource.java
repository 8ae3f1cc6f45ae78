package dev.sluice.connectors.web;

import static dev.sluice.api.Setting.Kind.DURATION;
import static dev.sluice.api.Setting.Kind.FLAG;
import static dev.sluice.api.Setting.Kind.INTEGER;
import static dev.sluice.api.Setting.Kind.MAP;

import dev.sluice.api.Context;
import dev.sluice.api.Failure;
import dev.sluice.api.Setting;
import dev.sluice.api.Settings;
import dev.sluice.api.SourceType;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads all pages of a JSON API into one file. */
public final class ApiSource implements SourceType.OfBytes {
  private @Nullable Shared shared;

  @Override
  public String name() {
    return "api";
  }

  @Override
  public List<Setting> settings() {
    return List.of(
        Setting.text("url", "The first page, as http:// or https://.").required(),
        Setting.of("query", MAP, "Parameters that are encoded and added to the url."),
        Setting.of("headers", MAP, "Headers, which go to the url's host alone."),
        Setting.text("body", "A body, which makes each request a POST."),
        Paging.SETTING,
        SignIn.SETTING,
        Setting.text("rate", "The most requests to the host, such as 10/s, 100/m or 5000/h."),
        Setting.of("retries", INTEGER, "How often a page is tried again. The default is 4."),
        Setting.of("retry_delay", DURATION, "The first wait, which doubles. The default is 1s."),
        Setting.of("timeout", DURATION, "How long the server may be silent. The default is 60s."),
        Setting.of("omits_empty", FLAG, "Whether the API leaves out a list that is empty."),
        Setting.of("absent_on_404", FLAG, "Whether a 404 means that the interval has no data."));
  }

  @Override
  public void check(Settings settings) {
    if (!settings.text("url").matches("(?is)https?://.+|\\$.*")) {
      throw Failure.invalid("'url' must start with http:// or https://.");
    }
    Paging paging = Paging.of(settings.group("pages"));
    if (paging.inBody() && !settings.has("body")) {
      throw Failure.invalid("'in: body' needs a 'body' that is a JSON object, such as '{}'.");
    }
    SignIn.check(settings.group("auth"));
    if (settings.has("auth")
        && settings.map("headers").keySet().stream().anyMatch("Authorization"::equalsIgnoreCase)) {
      throw Failure.invalid("Give 'auth' or an Authorization header, not both.");
    }
    settings.find("rate").filter(rate -> !rate.contains("$")).ifPresent(Pace::gap);
    if (settings.integer("retries", 0) < 0) {
      throw Failure.invalid("'retries' must be 0 or more.");
    }
    if (settings.duration("timeout", Duration.ofMinutes(1)).toMillis() < 1) {
      throw Failure.invalid("'timeout' must be more than 0.");
    }
  }

  @Override
  public boolean fetch(Settings settings, Context context, OutputStream out)
      throws IOException, InterruptedException {
    check(settings);
    return new Walk(settings, context, shared()).writeTo(out);
  }

  private synchronized Shared shared() {
    if (shared == null) {
      shared = new Shared();
    }
    return shared;
  }
}
