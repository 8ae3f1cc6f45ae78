package dev.sluice.plugin;

import static java.util.Objects.requireNonNull;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.sluice.api.Context;
import dev.sluice.api.Extension;
import dev.sluice.api.Failure;
import dev.sluice.api.Interval;
import dev.sluice.support.Caller;
import dev.sluice.support.Scratch;
import dev.sluice.support.SecretMask;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Threads;
import dev.sluice.support.Words;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * One call of an extension. It can be stopped, and its errors come out as Sluice's, with no secret
 * in them.
 */
public final class Call implements Context {
  private static final Duration TIME_TO_STOP = Duration.ofSeconds(10);
  private static final Pattern PASSWORD_IN_A_URL = Pattern.compile("://[^:/@\\s]*:([^\\s]+)@");

  /**
   * What a call has around it.
   *
   * @param folder where data lies
   * @param services parts of the engine, for its own extensions
   */
  public record Surroundings(
      Plugins plugins, Path folder, Map<String, String> environment, List<Object> services) {
    /** The environment holds secrets. */
    @Override
    public String toString() {
      return "Surroundings of " + folder;
    }
  }

  private final Surroundings around;
  private final @Nullable Interval interval;
  private final Map<String, String> format;
  private final Scratch scratch;
  private final Set<String> secrets;
  private final Consumer<String> output;
  private final Queue<AutoCloseable> cancels = new ConcurrentLinkedQueue<>();

  /**
   * {@code secrets} is added to, from any thread. The files in {@code scratch} are the caller's to
   * remove.
   */
  public Call(
      Surroundings around,
      @Nullable Interval interval,
      Map<String, String> format,
      Scratch scratch,
      Set<String> secrets,
      Consumer<String> output) {
    this.around = around;
    this.interval = interval;
    this.format = format;
    this.scratch = scratch;
    this.secrets = secrets;
    this.output = output;
    List.copyOf(secrets)
        .forEach(
            secret ->
                PASSWORD_IN_A_URL
                    .matcher(secret)
                    .results()
                    .forEach(found -> secrets.add(found.group(1))));
  }

  /** Runs the work on a thread of its own, so that this one can pass on an interrupt. */
  public <T> T run(Extension extension, Callable<T> work) {
    Optional<Caller> caller = Caller.current();
    FutureTask<T> result = new FutureTask<>(work);
    Thread thread =
        Threads.named(extension.name())
            .newThread(
                () ->
                    caller.ifPresentOrElse(
                        known ->
                            known.run(
                                () -> {
                                  result.run();
                                  return result;
                                }),
                        result));
    thread.setContextClassLoader(extension.getClass().getClassLoader());
    thread.start();
    try {
      return result.get();
    } catch (InterruptedException e) {
      stop(thread);
      throw Threads.interrupted();
    } catch (ExecutionException e) {
      throw translate(requireNonNull(e.getCause()), this::masked);
    }
  }

  private void stop(Thread thread) {
    thread.interrupt();
    for (AutoCloseable cancel : cancels) {
      try {
        cancel.close();
      } catch (Exception e) {
        LoggerFactory.getLogger(Call.class).info("Cannot cancel a call: {}", masked(describe(e)));
      }
    }
    Uninterruptibles.joinUninterruptibly(thread, TIME_TO_STOP);
  }

  /** The error is not kept as a cause, since its own message would be logged unmasked. */
  public static SluiceException translate(Throwable error, UnaryOperator<String> mask) {
    String message = mask.apply(describe(error));
    if (error instanceof Failure failure) {
      return switch (failure.kind()) {
        case INVALID -> SluiceException.invalid(message);
        case PERMANENT -> SluiceException.permanent(message);
        case RETRYABLE -> SluiceException.retryable(message, failure.retryAfter());
      };
    }
    if (error instanceof SluiceException own && own.kind() == SluiceException.Kind.INVALID) {
      return SluiceException.invalid(message);
    }
    return error instanceof IOException
            || error instanceof UncheckedIOException
            || (error instanceof SluiceException own && SluiceException.mayPass(own))
        ? SluiceException.retryable(message)
        : SluiceException.permanent(message);
  }

  /** Of an error that nobody expected, it also gives the class and where it was thrown. */
  static String describe(Throwable error) {
    return error instanceof Failure
            || error instanceof SluiceException
            || error instanceof IOException
            || error instanceof UncheckedIOException
        ? Words.reason(error)
        : error
            + Stream.of(error.getStackTrace())
                .filter(
                    frame ->
                        frame.getModuleName() == null
                            && !frame.getClassName().startsWith("dev.sluice.plugin."))
                .findFirst()
                .map(frame -> " (" + frame.getFileName() + ":" + frame.getLineNumber() + ")")
                .orElse("");
  }

  private String masked(String text) {
    return new SecretMask(secrets).apply(text, true);
  }

  @Override
  public Optional<Interval> interval() {
    return Optional.ofNullable(interval);
  }

  @Override
  public Path folder() {
    return around.folder();
  }

  @Override
  public Map<String, String> environment() {
    return Collections.unmodifiableMap(around.environment());
  }

  @Override
  public Path newFile() {
    return scratch.newFile();
  }

  @Override
  public void hide(String secret) {
    secrets.add(secret);
  }

  @Override
  public void log(String line) {
    output.accept(masked(line));
  }

  @Override
  public void onCancel(AutoCloseable cancel) {
    cancels.add(cancel);
  }

  @Override
  public <T> List<T> services(Class<T> service) {
    List<T> own =
        around.services().stream().filter(service::isInstance).map(service::cast).toList();
    return own.isEmpty() ? around.plugins().services(service) : own;
  }

  @Override
  public Optional<String> formatSetting(String name) {
    return Optional.ofNullable(format.get(name));
  }
}
