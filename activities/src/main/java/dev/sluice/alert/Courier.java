package dev.sluice.alert;

import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.Outbox;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Delivers the alerts that are waiting. No alert and no channel that fails holds up another. */
record Courier(Ledger ledger, List<Channel> channels, Clock clock, Duration restAfterFailure) {
  private static final Logger LOG = LoggerFactory.getLogger(Courier.class);

  /** Longer than any channel's time-outs together. */
  private static final Duration CLAIM = Duration.ofMinutes(2);

  private static final String WITHOUT_DETAILS =
      "The details were refused by this channel. See them with: sluice status";

  /** A channel that has just failed is left alone for a while, or it would slow every run. */
  boolean anyDue() {
    Instant rested = clock.instant().minus(restAfterFailure);
    return channels.stream()
        .filter(channel -> !ledger.outbox().due(channel.name(), clock.instant()).isEmpty())
        .anyMatch(
            channel ->
                ledger
                    .marks()
                    .get("failed/" + channel.name())
                    .map(Instant::parse)
                    .filter(rested::isBefore)
                    .isEmpty());
  }

  void send() {
    List<String> failures = new ArrayList<>();
    for (Channel channel : channels) {
      try {
        for (Outbox.Letter letter : ledger.outbox().due(channel.name(), clock.instant())) {
          send(channel, letter);
        }
      } catch (IOException e) {
        ledger.marks().put("failed/" + channel.name(), clock.instant().toString());
        failures.add("Cannot send an alert by " + channel.name() + ": " + Words.reason(e) + ".");
      }
    }
    if (!failures.isEmpty()) {
      throw SluiceException.retryable(String.join(" ", failures));
    }
  }

  /** Throws only if the channel is down. */
  private void send(Channel channel, Outbox.Letter letter) throws IOException {
    Outbox outbox = ledger.outbox();
    if (!outbox.claim(letter, clock.instant(), CLAIM)) {
      return;
    }
    try {
      try {
        channel.send(letter.subject(), letter.body());
      } catch (Channel.Refused e) {
        channel.send(letter.subject(), WITHOUT_DETAILS);
      }
      outbox.markSent(letter, clock.instant());
    } catch (Channel.Refused e) {
      LOG.warn("The alert '{}' is put off: {}", letter.subject(), e.getMessage());
      outbox.release(letter, clock.instant().plus(restAfterFailure));
    } catch (IOException e) {
      outbox.release(letter, Instant.EPOCH);
      throw e;
    }
  }
}
