package dev.sluice.histories;

import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

/** Something that a user does, or that befalls a command. It prints as a line of a transcript. */
sealed interface Action {
  record Write(String path, String text) implements Action {
    @Override
    public String toString() {
      return "write " + path + "\n" + text.indent(4).stripTrailing();
    }
  }

  /** Removes a file, and the folders that this leaves empty. */
  record Remove(String path) implements Action {}

  record Wait(Duration time) implements Action {}

  /** A command that must end with one of the exit codes, and print the text. */
  record Command(List<String> args, List<Integer> exits, String says) implements Action {
    static Command of(String... args) {
      return new Command(List.of(args), List.of(0), "");
    }

    Command and(String... more) {
      return new Command(Stream.concat(args.stream(), Stream.of(more)).toList(), exits, says);
    }

    Command exiting(Integer... codes) {
      return new Command(args, List.of(codes), says);
    }

    Command saying(String text) {
      return new Command(args, exits, text);
    }

    @Override
    public String toString() {
      return "sluice " + String.join(" ", args) + (exits.equals(List.of(0)) ? "" : " -> " + exits);
    }
  }

  record AtOnce(Command one, Command other) implements Action {}

  /** Runs a command while a table of the ledger takes only so many writes. */
  record LedgerFails(String table, int writes, Command command) implements Action {}

  /** Kills a command's process so long after it first writes to the ledger. */
  record Kill(Duration delay, Command command) implements Action {}

  /** Runs a command only if {@code status} shows intervals that no run has looked at. */
  record IfNotRun(Command status, Command command) implements Action {}

  /** Looks for a row of a blocked file, which must not be in the table. */
  record NotPublished(String table, long id) implements Action {}
}
