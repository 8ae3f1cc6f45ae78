package dev.sluice.api;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** What Sluice offers an extension during one call. */
public interface Context {
  /**
   * Returns the time that the call is for. There is none in a job, or for a source that is read
   * whole.
   */
  Optional<Interval> interval();

  /** Returns the folder that a relative path to data starts from. */
  Path folder();

  /** Returns the worker's environment variables. */
  Map<String, String> environment();

  /** Returns the path of a file that does not exist yet, and is removed after the call. */
  Path newFile();

  /**
   * Has a text replaced by {@code ***} in this call's messages and output. The values of {@code
   * env_var()} are hidden already.
   */
  void hide(String secret);

  /** Adds a line to a task's output, or else to the worker's log. */
  void log(String line);

  /**
   * A call is stopped by an interrupt. Give a way to end what an interrupt does not reach, such as
   * a read from a socket.
   */
  void onCancel(AutoCloseable cancel);

  /**
   * Returns the providers of a service of the JDK, such as {@code java.sql.Driver}, in the
   * project's plug-ins.
   */
  <T> List<T> services(Class<T> service);

  /** Returns a single value under the {@code format} of the source that is being fetched. */
  Optional<String> formatSetting(String name);
}
