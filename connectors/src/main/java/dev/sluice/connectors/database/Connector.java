package dev.sluice.connectors.database;

import dev.sluice.api.Context;
import dev.sluice.api.Failure;
import dev.sluice.api.Setting;
import dev.sluice.api.Settings;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Properties;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Opens a database for one piece of work, and turns its errors into failures without secrets.
 *
 * @param drivers those of the plug-ins, which are asked for only if no built-in one fits
 */
record Connector(
    Address address,
    Path folder,
    Supplier<List<Driver>> drivers,
    Duration silence,
    Consumer<AutoCloseable> onCancel) {
  static final Duration SILENCE = Duration.ofMinutes(30);

  /** What is done with the open database. */
  interface Work<T> {
    T with(Database database) throws Exception;
  }

  /** Returns the given settings, and those that say how to connect. */
  static List<Setting> settings(Setting... others) {
    return Stream.concat(
            Stream.of(others),
            Stream.of(
                Setting.text("user", "The user, if the URL has none."),
                Setting.text(
                    "password", "The password, if the URL has none. Take it from env_var()."),
                Setting.of(
                    "read_timeout",
                    Setting.Kind.DURATION,
                    "How long the server may stay silent (30m).")))
        .toList();
  }

  static Connector of(String url, Settings settings, Context context) {
    Address address = Address.of(url).with(settings);
    address.secrets().forEach(context::hide);
    return new Connector(
        address,
        context.folder(),
        () -> context.services(Driver.class),
        settings.duration("read_timeout", SILENCE),
        context::onCancel);
  }

  /** All that the work reads is from one snapshot. */
  <T> T read(String what, Work<T> work) throws Exception {
    return use(
        "read " + what,
        false,
        database -> {
          database.beginReading();
          return work.with(database);
        });
  }

  <T> T write(String what, Work<T> work) throws Exception {
    return use("write " + what, true, work);
  }

  private <T> T use(String what, boolean forWriting, Work<T> work) throws Exception {
    Database database;
    try {
      database = open(forWriting);
    } catch (SQLException e) {
      throw failure("Cannot connect to the database", e);
    }
    try (database) {
      onCancel.accept(database::cancel);
      return work.with(database);
    } catch (SQLException e) {
      throw failure("Cannot " + what, e);
    }
  }

  private Database open(boolean forWriting) throws SQLException {
    Properties properties = new Properties();
    properties.putAll(address.login());
    return switch (address.kind()) {
      case POSTGRES -> Postgres.open(address, properties, silence);
      case MYSQL -> MySql.open(address, properties, silence);
      case SQLITE -> Sqlite.open(file(), forWriting);
      case OTHER -> new Database(byPlugIn(properties));
    };
  }

  Path file() {
    return folder.resolve(address.url()).toAbsolutePath().normalize();
  }

  private Connection byPlugIn(Properties properties) throws SQLException {
    for (Driver driver : drivers.get()) {
      if (driver.acceptsURL(address.url())) {
        Connection connection = driver.connect(address.url(), properties);
        try {
          connection.setNetworkTimeout(
              Runnable::run, (int) Math.min(Integer.MAX_VALUE, silence.toMillis()));
        } catch (SQLException unsupported) {
          // Such a driver takes its time-out from the URL, if it has one.
        }
        return connection;
      }
    }
    throw Failure.invalid(
        "No driver takes URLs that begin with jdbc:"
            + address.url().split(":")[1]
            + ". Put its jar in the project's plugins folder.");
  }

  private Failure failure(String what, SQLException error) {
    String said = Objects.toString(error.getMessage(), error.getClass().getSimpleName());
    // A position in Sluice's own statement, or a connection's number, tells the user nothing.
    String reason =
        said.replaceAll("^\\(conn=-?\\d+\\) |^ERROR: |\\n\\s*Position: \\d+", "")
            .replaceAll("\\s*\\n\\s*", ". ");
    String message =
        what + ": " + address.withoutSecrets(reason) + (reason.endsWith(".") ? "" : ".");
    boolean mayPass =
        switch (address.kind()) {
          case MYSQL -> MySql.mayPass(error);
          case SQLITE -> Sqlite.mayPass(error);
          case POSTGRES, OTHER -> Database.isPassing(error);
        };
    return mayPass ? Failure.retryable(message) : Failure.permanent(message);
  }
}
