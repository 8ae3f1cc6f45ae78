package dev.sluice.source;

import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.Marks;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.support.Json;
import dev.sluice.workflow.Window;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;

/** What the ledger keeps of a stream. Each place that it is read from has a cursor of its own. */
public record StreamState(Marks marks, Pipeline pipeline, Source.Stream source) {
  public static StreamState of(Ledger ledger, Pipeline pipeline) {
    return new StreamState(ledger.marks(), pipeline, pipeline.stream());
  }

  /** Returns when a batch last landed. */
  public Optional<Instant> landedAt() {
    return marks.get(name("landed")).map(Instant::parse);
  }

  /** Returns why the last connection ended, or the empty text if a batch has landed since. */
  public String trouble() {
    return marks.get(name("trouble")).orElse("");
  }

  /** Returns the last time whose events the source had dropped before they were read. */
  public Optional<String> lost() {
    return marks.get(name("lost"));
  }

  void noteLost(Window window) {
    marks.put(name("lost"), window.label());
    marks.put(name("lost-until"), window.to().toString());
  }

  /** Until the cursor has passed a gap, each new connection finds the same one again. */
  boolean isNews(Window lost) {
    return marks
        .get(name("lost-until"))
        .map(Instant::parse)
        .filter(lost.from()::isBefore)
        .isEmpty();
  }

  /** Returns the variables that the pipeline was last collected with. */
  public static Map<String, String> vars(Ledger ledger, String pipeline) {
    return ledger
        .marks()
        .get("stream/" + pipeline + "/vars")
        .<Map<String, String>>map(Json::readMap)
        .orElse(Map.of());
  }

  public static boolean wasCollected(Ledger ledger, String pipeline) {
    return ledger.marks().get("stream/" + pipeline + "/vars").isPresent();
  }

  public void noteVars(Map<String, String> vars) {
    marks.put(name("vars"), Json.write(vars));
  }

  void noteTrouble(String why) {
    marks.put(name("trouble"), why);
  }

  String cursor() {
    return marks.get(cursorName()).orElse("");
  }

  /** Returns when collection first began, or nothing if it begins now. */
  Optional<Instant> begin(Instant now) {
    String began = marks.putIfAbsent(cursorName() + "/began", now.toString());
    return Optional.of(Instant.parse(began)).filter(time -> !time.equals(now));
  }

  /** Returns when the cursor was last stored by a collector. */
  Optional<Instant> movedAt() {
    return marks.get(cursorName() + "/moved").map(Instant::parse).or(this::landedAt);
  }

  void noteMoved(Instant now) {
    marks.put(cursorName() + "/moved", now.toString());
  }

  /** To be called only once every event before the cursor is stored. */
  void moveCursor(String cursor) {
    marks.put(cursorName(), cursor);
  }

  /** Returns the time before which the server is not to be asked again. */
  Optional<Instant> quietUntil() {
    return marks.get(cursorName() + "/quiet-until").map(Instant::parse);
  }

  void keepQuietUntil(Instant time) {
    marks.put(cursorName() + "/quiet-until", time.toString());
  }

  void noteLanded(Instant now) {
    marks.put(name("landed"), now.toString());
    noteTrouble("");
  }

  private String cursorName() {
    return name("cursor") + "/" + source.name() + "/" + Places.id(pipeline, source);
  }

  private String name(String what) {
    return "stream/" + pipeline.name() + "/" + what;
  }
}
