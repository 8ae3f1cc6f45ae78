package dev.sluice.histories;

import dev.sluice.histories.Action.Command;
import java.time.Instant;
import java.util.List;
import java.util.function.Predicate;

/** Draws a change of files or variables, and the command that takes it in. */
record Loads(Dice dice, Script script, SalesGenerator sales) {
  /** A command that is yet to be added to the script, and the slots of its range. */
  record Load(String title, List<Instant> slots, Command command) {
    static final String DELIVER = "deliver";
  }

  /** Draws any load that touches only the given slots, which are neighbours. */
  Load any(List<Instant> slots) {
    List<Instant> absent = slots.stream().filter(this::isAbsent).toList();
    boolean anyLoaded = slots.stream().anyMatch(this::isLoaded);
    if (!absent.isEmpty() && (!anyLoaded || dice.oneIn(3))) {
      return deliverLate(dice.pick(absent));
    }
    if (slots.stream().anyMatch(this::isNew) && (!anyLoaded || !dice.oneIn(3))) {
      return deliver(slots);
    }
    return switch (dice.between(1, 6)) {
      case 1, 2, 3 -> replace("correct", stretch(slots, this::isLoaded, 2));
      case 4 -> replace("shrink", stretch(slots, this::isLoaded, 2));
      case 5 -> rerun(stretch(slots, this::isLoaded, 4));
      default -> rerunAtAnotherRate(stretch(slots, this::isLoaded, 2));
    };
  }

  /** Runs a range that has a new slot. Some of its new slots get no file, and so are absent. */
  Load deliver(List<Instant> slots) {
    Instant sure = dice.pick(slots.stream().filter(this::isNew).toList());
    int place = slots.indexOf(sure);
    List<Instant> range =
        slots.subList(
            Math.max(0, place - dice.between(0, 2)),
            Math.min(slots.size(), place + dice.between(1, 3)));
    int rate = rate();
    for (Instant slot : range.stream().filter(this::isNew).toList()) {
      script.rates.put(slot, rate);
      if (slot.equals(sure) || !dice.oneIn(3) || !script.channel.canLackAnInterval()) {
        script.write(slot, sales.file(slot));
      }
    }
    return new Load(Load.DELIVER, range, inAnyOrder(run(range, rate)));
  }

  private Load deliverLate(Instant slot) {
    script.write(slot, sales.file(slot));
    return new Load("deliver late", List.of(slot), firstFetch(slot));
  }

  private Load replace(String how, List<Instant> slots) {
    for (Instant slot : slots) {
      List<Sale> old = script.files.get(slot);
      script.write(slot, how.equals("shrink") ? sales.shrunk(old) : sales.corrected(old, slot));
    }
    return new Load(how, slots, fetchAgain(slots));
  }

  private Load rerun(List<Instant> slots) {
    return new Load("rerun", slots, inAnyOrder(script.command("run", slots).and("--rerun")));
  }

  private Load rerunAtAnotherRate(List<Instant> slots) {
    int rate = dice.between(1, 4);
    slots.forEach(slot -> script.rates.put(slot, rate));
    return new Load("rerun with --var", slots, rerun(slots).command().and("--var", "rate=" + rate));
  }

  /** The command that loads the first file of a slot. An absent one is given the rate it had. */
  Command firstFetch(Instant slot) {
    boolean looked = !isNew(slot);
    int rate = script.rates.computeIfAbsent(slot, unused -> rate());
    if (rate == Pipeline.DEFAULT_RATE && dice.oneIn(3) && script.channel == Channel.FILES) {
      return importing(List.of(slot));
    }
    Command run = run(List.of(slot), rate);
    return looked ? run.and("--recheck") : run;
  }

  Command fetchAgain(List<Instant> slots) {
    return slots.stream().anyMatch(script.imported::contains)
            || (dice.oneIn(4) && script.channel == Channel.FILES)
        ? importing(slots)
        : script.command("retry", slots).and("--task", "download");
  }

  private Command importing(List<Instant> slots) {
    script.imported.addAll(slots);
    return script.command("import").and(slots.stream().map(script::path).toArray(String[]::new));
  }

  private Command run(List<Instant> slots, int rate) {
    Command run = script.command("run", slots);
    return rate == Pipeline.DEFAULT_RATE ? run : run.and("--var", "rate=" + rate);
  }

  private Command inAnyOrder(Command run) {
    Command parallel = run.and("--parallel", dice.oneOf("1", "3"));
    return dice.oneIn(3) ? parallel.and("--newest-first") : parallel;
  }

  private int rate() {
    return dice.oneIn(3) ? dice.between(2, 4) : Pipeline.DEFAULT_RATE;
  }

  private List<Instant> stretch(List<Instant> slots, Predicate<Instant> suits, int longest) {
    int first = slots.indexOf(dice.pick(slots.stream().filter(suits).toList()));
    return slots.stream().skip(first).takeWhile(suits).limit(dice.between(1, longest)).toList();
  }

  boolean isLoaded(Instant slot) {
    return script.files.containsKey(slot);
  }

  private boolean isNew(Instant slot) {
    return !script.rates.containsKey(slot);
  }

  private boolean isAbsent(Instant slot) {
    return !isNew(slot) && !isLoaded(slot);
  }
}
