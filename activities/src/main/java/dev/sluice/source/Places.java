package dev.sluice.source;

import com.google.cloud.storage.Storage;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.support.Hashes;
import dev.sluice.support.SluiceException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import okhttp3.Credentials;
import okhttp3.Headers;
import okhttp3.HttpUrl;

/**
 * Opens the location of a source.
 *
 * @param project the folder that a relative path starts from
 * @param environment what {@code env_var()} reads
 */
public record Places(
    Http http, Supplier<Storage> gcs, Path project, Map<String, String> environment) {
  private static final Pattern SCHEME = Pattern.compile("(?s)[a-zA-Z][\\w+.-]*://.*");

  public static boolean isUrl(String location) {
    return SCHEME.matcher(location).matches();
  }

  /** Returns what the ledger calls the source's location. It changes when the location does. */
  public static String id(Pipeline pipeline, Source source) {
    return Hashes.of(label(pipeline, source));
  }

  public static String label(Pipeline pipeline, Source source) {
    return label(pipeline.variables().mask(source.location().url()));
  }

  static String label(String url) {
    return url.replaceFirst("//[^/]*@", "//")
        .replaceFirst("(://.*)\\?.*", "$1")
        .replaceAll("(?<=[^:/])/{2,}", "/")
        .replaceFirst("/$", "");
  }

  Place open(Pipeline pipeline, Source source) {
    return open(
        pipeline.variables().reveal(source.location().url(), environment),
        label(pipeline, source),
        base -> headers(pipeline, source, base));
  }

  /** Opens a place that is not a source's own, and so gets none of its headers. */
  Place openPublic(String url) {
    return open(url, label(url), base -> Headers.of());
  }

  private Place open(String url, String label, Function<HttpUrl, Headers> headers) {
    if (!isUrl(url) || url.startsWith("file://")) {
      return new Place(
          new FolderRemote(project.resolve(url.replaceFirst("^file://", "")).normalize()), label);
    }
    if (url.startsWith("gs://")) {
      return new Place(GcsRemote.of(gcs.get(), url), label);
    }
    HttpUrl base = HttpUrl.parse(url.replaceAll("(?<=[^:/])/{2,}", "/"));
    if (base == null) {
      throw SluiceException.invalid(
          "Cannot read from "
              + label
              + ". A source's url must be http://, https://, gs:// or a folder.");
    }
    return new Place(new HttpRemote(http, base, headers.apply(base)), label);
  }

  HttpRemote openHttp(Pipeline pipeline, Source source) {
    if (open(pipeline, source).remote() instanceof HttpRemote site) {
      return site;
    }
    throw SluiceException.invalid(
        "the url of a stream must be http:// or https://. To load a capture, use sluice import.");
  }

  Map<String, String> kafkaSettings(Pipeline pipeline, Source source) {
    Map<String, String> settings = new HashMap<>();
    source
        .location()
        .headers()
        .forEach(
            (name, value) -> settings.put(name, pipeline.variables().reveal(value, environment)));
    settings.put(
        "bootstrap.servers", pipeline.variables().reveal(source.location().url(), environment));
    return settings;
  }

  private Headers headers(Pipeline pipeline, Source source, HttpUrl base) {
    Headers.Builder headers = new Headers.Builder();
    if (!base.username().isEmpty()) {
      headers.set("Authorization", Credentials.basic(base.username(), base.password()));
    }
    source
        .location()
        .headers()
        .forEach(
            (name, template) -> {
              String value = pipeline.variables().reveal(template, environment).strip();
              // OkHttp's own refusal would quote the value.
              if (!(name + value).matches("[ -~]*") || !name.matches("[\\w-]+")) {
                throw SluiceException.invalid("Header '" + name + "' must be one line of ASCII.")
                    .at(template.place());
              }
              if (!value.isEmpty()) {
                headers.set(name, value);
              }
            });
    return headers.build();
  }
}
