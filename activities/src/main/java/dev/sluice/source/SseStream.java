package dev.sluice.source;

import dev.sluice.format.Frames;
import dev.sluice.format.JsonRecords;
import dev.sluice.format.Lines;
import dev.sluice.pipeline.Source;
import dev.sluice.support.Threads;
import dev.sluice.support.Words;
import dev.sluice.workflow.Window;
import java.io.EOFException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import okhttp3.Request;
import okhttp3.Response;
import org.jspecify.annotations.Nullable;

/**
 * Server-sent events that can be resumed with {@code ?since=}. Times arrive out of order, so the
 * last event's id is no place to resume from. The cursor is the highest time seen, less a margin.
 */
final class SseStream implements EventStream {
  private static final int QUEUE = 1000;

  /** This many events in a row, each this fresh, show that the replay of history is over. */
  private static final int FRESH_IN_A_ROW = 20;

  private static final Duration FRESH = Duration.ofSeconds(15);

  private final BlockingQueue<Frames.Frame> frames = new ArrayBlockingQueue<>(QUEUE);
  private final Source.Sse source;
  private final Clock clock;
  private final Response response;
  private final Thread reader;
  private final Optional<Window> lost;
  private volatile @Nullable IOException ended;
  private volatile Instant heardAt;
  private @Nullable Instant highest;
  private int freshInARow;

  /** With no {@code from}, it starts at the stream's head. */
  SseStream(
      HttpRemote remote,
      Source.Sse source,
      @Nullable Instant from,
      @Nullable Instant highest,
      Clock clock)
      throws IOException {
    this.source = source;
    this.clock = clock;
    this.highest = highest;
    this.freshInARow = from == null ? FRESH_IN_A_ROW : 0;
    this.heardAt = clock.instant();
    Instant oldestKept = heardAt.minus(source.history());
    this.lost =
        Optional.ofNullable(from)
            .filter(time -> time.isBefore(oldestKept))
            .map(time -> new Window(time, oldestKept));
    var url = remote.base().newBuilder();
    if (from != null) {
      url.setQueryParameter("since", String.valueOf(from.minus(source.rewind()).toEpochMilli()));
    }
    this.response =
        remote
            .http()
            .send(
                new Request.Builder().url(url.build()).header("Accept", "text/event-stream"),
                remote.headers());
    if (response.code() != 200) {
      response.close();
      throw remote.http().refusal(response);
    }
    // The socket's own time-out is what ends the reader, so it matches the one that is declared.
    response.body().source().timeout().timeout(source.silence().toMillis(), TimeUnit.MILLISECONDS);
    this.reader = Threads.named("sse").newThread(this::read);
    reader.start();
  }

  private void read() {
    Frames assembler = new Frames();
    try (response) {
      while (true) {
        // A line with no ending was cut, and so was its frame. Neither is taken.
        String line = response.body().source().readUtf8LineStrict(Lines.MAX_LINE_BYTES);
        heardAt = clock.instant();
        Optional<Frames.Frame> frame = assembler.accept(0, line);
        if (frame.isPresent()) {
          if (frame.get().isError()) {
            throw new IOException(
                "the stream reported an error: " + Words.clip(frame.get().data(), 200));
          }
          frames.put(frame.get());
        }
      }
    } catch (EOFException e) {
      ended = new IOException("the server closed the connection", e);
    } catch (InterruptedIOException e) {
      ended =
          new IOException(
              "nothing came for " + Words.roughly(Duration.between(heardAt, clock.instant())), e);
    } catch (IOException | InterruptedException | RuntimeException e) {
      ended = new IOException(Words.reason(e), e);
    }
  }

  @Override
  public List<Event> poll() throws IOException {
    IOException end = ended; // Read first: every frame is in the queue before it is set.
    List<Frames.Frame> ready = new ArrayList<>();
    try {
      Optional.ofNullable(frames.poll(end == null ? 50 : 0, TimeUnit.MILLISECONDS))
          .ifPresent(ready::add);
    } catch (InterruptedException e) {
      throw Threads.interrupted();
    }
    frames.drainTo(ready);
    if (ready.isEmpty() && end != null) {
      throw end;
    }
    return ready.stream().map(this::event).toList();
  }

  private Event event(Frames.Frame frame) {
    Instant time =
        JsonRecords.timeOf(frame.data(), source.time(), source.heartbeats()).orElse(null);
    // One event from the future must not make the next connection skip the present.
    if (time != null
        && time.isBefore(clock.instant().plus(source.rewind().dividedBy(2)))
        && (highest == null || time.isAfter(highest))) {
      highest = time;
    }
    if (time != null && freshInARow < FRESH_IN_A_ROW) {
      freshInARow = time.isAfter(clock.instant().minus(FRESH)) ? freshInARow + 1 : 0;
    }
    return new Event(frame.text(), freshInARow == FRESH_IN_A_ROW);
  }

  @Override
  public String cursor() {
    return highest == null ? "" : highest.toString();
  }

  @Override
  public Optional<Window> lost() {
    return lost;
  }

  @Override
  public void close() {
    reader.interrupt();
  }
}
