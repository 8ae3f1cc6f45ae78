package dev.sluice.ledger;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.sluice.support.SluiceException;
import java.net.URLDecoder;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A PostgreSQL database, with its password kept out of the URL that errors and logs may show. */
public record PostgresAddress(String jdbcUrl, Map<String, String> properties) {
  private static final Pattern FORM =
      Pattern.compile(
          "(?:jdbc:)?postgres(?:ql)?://(?:([^:@/]*)(?::(.*))?@)?([^@/?]+/[^/?@]+)(?:\\?(.*))?");

  /** Reads {@code postgresql://user:password@host:5432/database}, or a JDBC URL. */
  public static PostgresAddress parse(String url) {
    Matcher parts = FORM.matcher(url.strip());
    if (!parts.matches()) {
      throw SluiceException.invalid(
          "this is not a PostgreSQL URL. Write postgresql://user:password@host:5432/database.");
    }
    Map<String, String> properties = new HashMap<>();
    properties.put("ApplicationName", "sluice");
    properties.put("connectTimeout", "10");
    properties.put("tcpKeepAlive", "true");
    // A worker that freezes inside a transaction must not hold its locks against the others.
    properties.put("options", "-c idle_in_transaction_session_timeout=10s");
    Optional.ofNullable(parts.group(1)).ifPresent(user -> properties.put("user", decode(user)));
    Optional.ofNullable(parts.group(2))
        .ifPresent(password -> properties.put("password", decode(password)));
    for (String pair : requireNonNullElse(parts.group(4), "").split("&")) {
      String[] nameAndValue = pair.split("=", 2);
      if (nameAndValue.length == 2) {
        properties.put(nameAndValue[0], decode(nameAndValue[1]));
      }
    }
    return new PostgresAddress("jdbc:postgresql://" + parts.group(3), properties);
  }

  private static String decode(String text) {
    return URLDecoder.decode(
        text.replace("+", "%2B").replaceAll("%(?!\\p{XDigit}{2})", "%25"), UTF_8);
  }

  @Override
  public String toString() {
    return jdbcUrl.substring("jdbc:".length());
  }
}
