package dev.sluice.source;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sluice.ledger.Listings;
import dev.sluice.pipeline.FileNames;
import dev.sluice.support.Hashes;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Threads;
import dev.sluice.support.Words;
import java.io.IOException;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import okio.BufferedSource;
import okio.ByteString;
import okio.Okio;
import org.jspecify.annotations.Nullable;

/**
 * A source's listing, cached in the ledger. It is read whole once. After that only its tail is
 * fetched, from the last line already seen, which also shows whether the listing was rewritten.
 */
final class Listing {
  private static final int ENTRIES_PER_COMMIT = 10_000;
  private static final int MAX_LINE_BYTES = 1 << 16;

  private final Listings cache;
  private final Clock clock;
  private final SourceLocation place;
  private final String path;
  private final FileNames names;
  private final String id;
  private final boolean required;
  private Instant foundMissingAt = Instant.MIN;

  /**
   * What a listing says of some files.
   *
   * @param lastName the listing cannot speak for names after this one, since it may be out of date
   * @param asOf when the listing was last read to its end
   */
  record Answer(
      @Nullable Listing listing,
      Map<String, Listings.Entry> entries,
      String lastName,
      Instant asOf) {
    static final Answer NONE = new Answer(null, Map.of(), "", Instant.EPOCH);

    boolean exists() {
      return !lastName.isEmpty();
    }

    boolean denies(String name) {
      return !entries.containsKey(name) && name.compareTo(lastName) < 0;
    }
  }

  Listing(
      Listings cache,
      Clock clock,
      SourceLocation place,
      String path,
      FileNames names,
      boolean required) {
    this.required = required;
    this.cache = cache;
    this.clock = clock;
    this.place = place;
    this.path = path;
    this.names = names;
    this.id = Hashes.of(place.label(path), names);
  }

  /** Looks names up. If any is not cached, makes sure the tail was read after {@code since}. */
  synchronized Answer find(List<String> wanted, Instant since) {
    if (cache.find(id, wanted).size() < wanted.size()
        && cache.position(id).checkedAt().isBefore(since)
        && foundMissingAt.isBefore(since)) {
      read(cache.position(id));
    }
    Instant asOf = cache.position(id).checkedAt();
    return new Answer(this, cache.find(id, wanted), cache.lastName(id), asOf);
  }

  /** Looks up a name whose file did not match: its line may have been corrected in place. */
  synchronized Optional<Listings.Entry> findAfresh(String name, Instant since) {
    if (cache.position(id).loadedAt().isBefore(since)) {
      read(Listings.Position.START);
    }
    return Optional.ofNullable(cache.find(id, List.of(name)).get(name));
  }

  private void read(Listings.Position from) {
    Instant now = clock.instant();
    byte[] anchor = Base64.getDecoder().decode(from.lastLine());
    try {
      Optional<Remote.Body> opened = place.remote().open(path, from.bytesRead() - anchor.length);
      if (opened.isEmpty()) {
        noteMissing(now);
        return;
      }
      try (Remote.Body body = opened.get()) {
        BufferedSource in = Okio.buffer(Okio.source(body.content()));
        if (body.offset() == 0) {
          index(in, new Listings.Position(0, "", now, from.checkedAt()), now);
          return;
        }
        if (in.rangeEquals(0, ByteString.of(anchor))) {
          in.skip(anchor.length);
          index(in, from, now);
          return;
        }
      }
      read(Listings.Position.START);
    } catch (IOException e) {
      throw SluiceException.retryable(Words.reason(e)).causedBy(e).at(place.label(path));
    } catch (SluiceException e) {
      throw e.getMessage().startsWith(place.label(path)) ? e : e.at(place.label(path));
    }
  }

  /** A mirror need not have a listing. One that had a listing and lost it is broken. */
  private void noteMissing(Instant now) {
    if (required) {
      throw SluiceException.permanent("there is no such listing. Check its address.");
    }
    if (cache.position(id).bytesRead() > 0 && !place.remote().isLocal()) {
      throw SluiceException.retryable("the listing is no longer there.");
    }
    foundMissingAt = now;
  }

  private void index(BufferedSource in, Listings.Position start, Instant now) throws IOException {
    List<Listings.Entry> entries = new ArrayList<>();
    long offset = start.bytesRead();
    byte[] lastLine = Base64.getDecoder().decode(start.lastLine());
    boolean any = start.bytesRead() > 0;
    boolean webPage = false;
    while (!in.exhausted()) {
      long end = in.indexOf((byte) '\n', 0, MAX_LINE_BYTES);
      if (end < 0 && in.request(MAX_LINE_BYTES)) {
        throw SluiceException.permanent("a line is longer than 64 KiB, so this is not a listing.");
      }
      byte[] line = end < 0 ? in.readByteArray() : in.readByteArray(end + 1);
      String text = new String(line, UTF_8);
      ListingLine.parse(text, names::matches).ifPresent(entries::add);
      any |= !entries.isEmpty();
      webPage |= !any && text.toLowerCase(Locale.ROOT).contains("<html");
      if (end >= 0) { // A line with no ending may still grow, so it is read again next time.
        offset += line.length;
        lastLine = line;
      }
      if (entries.size() == ENTRIES_PER_COMMIT) {
        Threads.checkInterrupt();
        cache.append(id, entries, position(offset, lastLine, start.loadedAt(), start.checkedAt()));
        entries.clear();
      }
    }
    if (webPage && !any) {
      throw SluiceException.retryable("it is an HTML page that lists no file.");
    }
    cache.append(id, entries, position(offset, lastLine, start.loadedAt(), now));
  }

  private static Listings.Position position(
      long offset, byte[] lastLine, Instant loadedAt, Instant checkedAt) {
    return new Listings.Position(
        offset, Base64.getEncoder().encodeToString(lastLine), loadedAt, checkedAt);
  }
}
