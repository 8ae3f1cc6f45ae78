package dev.sluice.task;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.sluice.support.Caller;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Threads;
import dev.sluice.support.Words;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.slf4j.LoggerFactory;

/**
 * Work that a library does on a thread of its own, so that the task's lease and time-out are kept
 * meanwhile.
 */
final class ThreadEffect implements Effect {
  private static final Duration TIME_TO_STOP = Duration.ofSeconds(10);

  /** The work. It can give a way to cancel what an interrupt does not reach. */
  interface Body {
    Result run(Consumer<AutoCloseable> cancelWith) throws Exception;
  }

  private final Thread thread;
  private final FutureTask<Result> result;
  private final Transcript transcript;
  private final Queue<String> logged;
  private volatile AutoCloseable cancel = () -> {};

  ThreadEffect(TaskCall call, Transcript transcript, Body body) {
    this(call, transcript, new ArrayDeque<>(), body);
  }

  /** The work adds to {@code logged} the lines that it prints. */
  ThreadEffect(TaskCall call, Transcript transcript, Queue<String> logged, Body body) {
    this.logged = logged;
    Optional<Caller> caller = Caller.current();
    Supplier<Result> work =
        () -> {
          try {
            return body.run(way -> cancel = way);
          } catch (Exception e) {
            boolean mayPass =
                !(e instanceof SluiceException known)
                    || known.kind() != SluiceException.Kind.INVALID;
            return Result.of(
                mayPass ? Result.Kind.FAILED : Result.Kind.BROKEN,
                "Task " + call.name() + " failed: " + Words.reason(e));
          }
        };
    this.transcript = transcript;
    this.result =
        new FutureTask<>(() -> call.masked(caller.map(known -> known.run(work)).orElseGet(work)));
    this.thread = Threads.named("task").newThread(result);
    thread.start();
  }

  @Override
  public Optional<Result> await(Duration longest) throws IOException, InterruptedException {
    try {
      Result ended = result.get(longest.toMillis(), TimeUnit.MILLISECONDS);
      String printed =
          ended.message().isEmpty() ? requireNonNullElse(ended.output(), "") : ended.message();
      if (!printed.isEmpty()) {
        logged.add(printed);
      }
      return Optional.of(ended);
    } catch (TimeoutException e) {
      return Optional.empty();
    } catch (ExecutionException e) {
      throw new IOException(e.getCause());
    } finally {
      for (String text = logged.poll(); text != null; text = logged.poll()) {
        byte[] line = (text + "\n").getBytes(UTF_8);
        transcript.add(line, line.length);
      }
    }
  }

  @Override
  public void stop() {
    if (!result.isDone()) {
      thread.interrupt();
      try {
        cancel.close();
      } catch (Exception e) {
        LoggerFactory.getLogger(ThreadEffect.class).info("Cannot cancel a task", e);
      }
      Uninterruptibles.joinUninterruptibly(thread, TIME_TO_STOP);
    }
  }
}
