package dev.sluice.source;

import static java.util.stream.Collectors.joining;

import com.google.cloud.storage.Storage;
import dev.sluice.api.FileStore;
import dev.sluice.deploy.Checkout;
import dev.sluice.deploy.Checkouts;
import dev.sluice.ledger.RawFile;
import dev.sluice.pipeline.FileNames;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.plugin.Call;
import dev.sluice.support.Hashes;
import dev.sluice.support.SluiceException;
import dev.sluice.workflow.Run;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import okhttp3.Credentials;
import okhttp3.Headers;
import okhttp3.HttpUrl;

/**
 * Opens the location of a source.
 *
 * @param checkouts where a relative path starts from
 * @param environment what {@code env_var()} reads
 */
public record Places(
    Http http, Supplier<Storage> gcs, Checkouts checkouts, Map<String, String> environment) {
  private static final Pattern SCHEME = Pattern.compile("(?s)[a-zA-Z][\\w+.-]*://.*");

  public static boolean isUrl(String location) {
    return SCHEME.matcher(location).matches();
  }

  /** Returns what the ledger calls the source's location. It changes when the location does. */
  public static String id(Pipeline pipeline, Source source) {
    return Hashes.of(label(pipeline, source));
  }

  /**
   * Returns where a source's files are looked for, and under which names. That one is absent there
   * says nothing about another.
   */
  public static String origin(Pipeline pipeline, Source.Files source) {
    return Hashes.of(label(pipeline, source), source.names());
  }

  /**
   * Tells whether a file would be looked for now where it was then. Older ledgers name the location
   * alone.
   */
  public static Predicate<RawFile> isSameOrigin(Pipeline pipeline, Source.Files source) {
    String origin = origin(pipeline, source);
    String location = id(pipeline, source);
    return file ->
        file.origin().equals(origin)
            || (file.origin().equals(location)
                && file.name()
                    .equals(FileNames.baseName(source.names().of(file.delivery().interval()))));
  }

  public static String label(Pipeline pipeline, Source source) {
    return label(pipeline.variables().mask(source.location().url()));
  }

  public static String label(String url) {
    return url.replaceFirst("//[^/]*@", "//")
        .replaceFirst("(://.*)\\?.*", "$1")
        .replaceAll("(?<=[^:/])/{2,}", "/")
        .replaceFirst("/$", "");
  }

  SourceLocation open(Pipeline pipeline, Source source) {
    return open(
        pipeline.variables().reveal(source.location().url(), environment),
        source instanceof Source.Reference,
        label(pipeline, source),
        base -> headers(pipeline, source, base));
  }

  /** Returns the source's folder, if it is one that this process can tell without a secret. */
  Optional<Path> localFolder(Pipeline pipeline, Source source) {
    try {
      return folder(
          pipeline.variables().reveal(source.location().url(), environment),
          source instanceof Source.Reference);
    } catch (SluiceException e) {
      return Optional.empty();
    }
  }

  /** Returns the path in a source's url, unless it names a server. */
  public static Optional<String> path(String url) {
    return !isUrl(url) || url.startsWith("file://")
        ? Optional.of(url.replaceFirst("^file://", ""))
        : Optional.empty();
  }

  private Optional<Path> folder(String url, boolean ofLookups) {
    return path(url).map(ofLookups ? checkouts::lookupFolder : checkouts::dataFolder);
  }

  /** Opens a place that is not a source's own, and so gets none of its headers. */
  SourceLocation openPublic(String url) {
    return open(url, false, label(url), base -> Headers.of());
  }

  private SourceLocation open(
      String url, boolean ofLookups, String label, Function<HttpUrl, Headers> headers) {
    Optional<Path> folder = folder(url, ofLookups);
    if (folder.isPresent()) {
      return new SourceLocation(new FolderRemote(folder.get()), label);
    }
    if (url.startsWith("gs://")) {
      return new SourceLocation(GcsRemote.of(gcs.get(), url), label);
    }
    if (!url.matches("(?is)https?://.*")) {
      return new SourceLocation(files(url), label);
    }
    HttpUrl base = HttpUrl.parse(url.replaceAll("(?<=[^:/])/{2,}", "/"));
    if (base == null) {
      throw SluiceException.invalid(
          "Cannot read from "
              + label
              + ". A source's url must be http://, https://, gs:// or a folder.");
    }
    return new SourceLocation(new HttpRemote(http, base, headers.apply(base)), label);
  }

  /** Opens a folder that is to be listed or written to. */
  public FileSet files(String url) {
    Optional<Path> local = folder(url, false);
    if (local.isPresent()) {
      return new FileSet(new LocalFiles(), local.get().toString(), environment);
    }
    String scheme = url.substring(0, url.indexOf("://"));
    List<FileStore> stores = checkouts.current().library().plugins().all(FileStore.class);
    FileStore store =
        scheme.equals("gs")
            ? new GcsFiles(gcs.get())
            : stores.stream()
                .filter(each -> each.name().equals(scheme))
                .findFirst()
                .orElseThrow(
                    () ->
                        SluiceException.invalid(
                            "Cannot use a URL that starts with %s:// here. Give a folder, or gs://%s."
                                .formatted(
                                    scheme,
                                    stores.stream()
                                        .map(each -> " or " + each.name() + "://")
                                        .collect(joining()))));
    return new FileSet(store, url.replaceFirst("/+$", ""), environment);
  }

  /**
   * Returns the environment of a run's command or extension. {@code name} is its task's or its
   * source's.
   */
  public Map<String, String> environmentOf(Run run, Pipeline pipeline, String name) {
    Map<String, String> all = new HashMap<>(environment);
    run.describeTo(name)
        .forEach((key, value) -> all.put("SLUICE_" + key.toUpperCase(Locale.ROOT), value));
    pipeline
        .variables()
        .values()
        .forEach((key, value) -> all.put("SLUICE_VAR_" + key.toUpperCase(Locale.ROOT), value));
    all.put("SLUICE_WORKER_DIR", checkouts.workingFolder().toString());
    return all;
  }

  /** An extension comes from the version that the run began with. */
  public Call.Surroundings surroundings(
      Run run, Pipeline pipeline, String name, List<Object> services) {
    Checkout checkout = checkouts.of(run.version());
    return new Call.Surroundings(
        checkout.library().plugins(),
        checkouts.workingFolder(),
        environmentOf(run, pipeline, name),
        Stream.concat(services.stream(), Stream.of(checkout)).toList());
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
