package dev.sluice.lineage;

import dev.sluice.support.SluiceException;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import okhttp3.Credentials;
import okhttp3.Headers;
import okhttp3.HttpUrl;

/**
 * A lineage server, as the variables that all OpenLineage clients share describe it.
 *
 * @param namespace that of the jobs
 */
public record Receiver(HttpUrl url, Headers headers, String namespace) {
  /** Returns nothing if no events are to be sent. */
  public static Optional<Receiver> of(Map<String, String> environment) {
    Function<String, Optional<String>> variable =
        name ->
            Optional.ofNullable(environment.get("OPENLINEAGE_" + name))
                .map(String::strip)
                .filter(value -> !value.isEmpty());
    if (variable.apply("URL").isEmpty()
        || variable.apply("DISABLED").filter("true"::equalsIgnoreCase).isPresent()) {
      return Optional.empty();
    }
    HttpUrl base = HttpUrl.parse(variable.apply("URL").orElseThrow());
    if (base == null) {
      throw SluiceException.invalid("OPENLINEAGE_URL must start with http:// or https://.");
    }
    Headers.Builder headers = new Headers.Builder();
    if (!base.username().isEmpty()) {
      headers.set("Authorization", Credentials.basic(base.username(), base.password()));
    }
    variable.apply("API_KEY").ifPresent(key -> headers.set("Authorization", bearer(key)));
    String endpoint = variable.apply("ENDPOINT").orElse("api/v1/lineage").replaceFirst("^/+", "");
    return Optional.of(
        new Receiver(
            base.newBuilder().addPathSegments(endpoint).build(),
            headers.build(),
            variable.apply("NAMESPACE").orElse("default")));
  }

  /** OkHttp's own refusal would quote the key. */
  private static String bearer(String key) {
    if (!key.matches("[ -~]+")) {
      throw SluiceException.invalid("OPENLINEAGE_API_KEY must be one line of ASCII.");
    }
    return "Bearer " + key;
  }

  /** The rest may hold secrets. */
  @Override
  public String toString() {
    return url.host() + ":" + url.port();
  }
}
