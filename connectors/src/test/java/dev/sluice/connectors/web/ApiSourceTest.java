package dev.sluice.connectors.web;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.sluice.api.Failure;
import dev.sluice.api.Settings;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import mockwebserver3.Dispatcher;
import mockwebserver3.MockResponse;
import mockwebserver3.MockWebServer;
import mockwebserver3.RecordedRequest;
import mockwebserver3.SocketEffect;
import okio.Buffer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** JSON is written here with ' for ". */
class ApiSourceTest {
  private final ApiSource source = new ApiSource();
  private final Map<String, Object> settings = new HashMap<>();
  private final Site api = new Site();
  private final Site other = new Site();
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private FetchContext context;

  /** Gives its answers in order, and then 418. */
  private static final class Site extends Dispatcher {
    final MockWebServer server = new MockWebServer();
    final Queue<MockResponse> answers = new ConcurrentLinkedQueue<>();
    final List<RecordedRequest> requests = new CopyOnWriteArrayList<>();

    void start() throws IOException {
      server.setDispatcher(this);
      server.start(InetAddress.getLoopbackAddress(), 0);
    }

    String url(String path) {
      return "http://127.0.0.1:" + server.getPort() + path;
    }

    void gives(MockResponse.Builder... more) {
      // Closing spares the 40 ms for which Nagle's algorithm would hold back each body.
      Stream.of(more).forEach(one -> answers.add(one.addHeader("Connection", "close").build()));
    }

    void gives(String... bodies) {
      Stream.of(bodies).forEach(body -> gives(ok(body)));
    }

    List<String> targets() {
      return requests.stream().map(RecordedRequest::getTarget).toList();
    }

    List<String> header(String name) {
      return requests.stream().map(request -> request.getHeaders().get(name)).toList();
    }

    List<String> bodies() {
      return requests.stream().map(sent -> sent.getBody().utf8().replace('"', '\'')).toList();
    }

    @Override
    public MockResponse dispatch(RecordedRequest request) {
      requests.add(request);
      MockResponse answer = answers.poll();
      return answer != null ? answer : status(418).build();
    }
  }

  @BeforeEach
  void start(@TempDir Path folder) throws IOException {
    context = new FetchContext(folder);
    api.start();
    other.start();
    settings.put("url", api.url("/t"));
    settings.put("retries", 0L);
    settings.put("retry_delay", Duration.ofMillis(1));
  }

  @AfterEach
  void stop() {
    threads.shutdownNow();
    api.server.close();
    other.server.close();
  }

  private static MockResponse.Builder ok(String body) {
    return new MockResponse.Builder().body(body.replace('\'', '"'));
  }

  private static MockResponse.Builder status(int code) {
    return new MockResponse.Builder().code(code);
  }

  private static MockResponse.Builder linked(String body, String next) {
    return ok(body).addHeader("Link", "<" + next + ">; rel=\"next\"");
  }

  /** Takes "name=value name=value". */
  private void group(String name, String members) {
    Map<String, Object> values = new HashMap<>();
    for (String member : members.split(" ")) {
      String[] pair = member.split("=", 2);
      values.put(
          pair[0],
          switch (pair[0]) {
            case "max", "first" -> Long.valueOf(pair[1]);
            case "link" -> Boolean.valueOf(pair[1]);
            case "params" -> Map.of("scope", pair[1]);
            default -> pair[1];
          });
    }
    settings.put(name, new Settings(values));
  }

  private String fetch() throws Exception {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    assertThat(source.fetch(new Settings(settings), context, out)).isTrue();
    return out.toString(UTF_8).replace('"', '\'');
  }

  private Failure fails(Failure.Kind kind, String... words) {
    Failure failure = catchThrowableOfType(Failure.class, this::fetch);
    assertThat(failure).hasMessageContainingAll(words).hasNoCause();
    assertThat(failure.kind()).isEqualTo(kind);
    return failure;
  }

  private void fetchAtOnce(int fetches) throws Exception {
    Callable<String> fetch = this::fetch;
    for (Future<String> fetched : threads.invokeAll(Collections.nCopies(fetches, fetch))) {
      assertThat(fetched.get()).contains("data");
    }
  }

  @Test
  void followsLinkHeadersAndKeepsThePagesAsTheyCame() throws Exception {
    api.gives(
        ok("{'data': [1.50]}")
            .addHeader("Link", "</a,b>; title=\"x, <y>; rel=next\"; rel=prev")
            .addHeader("Link", "</z>; rel=last, <?p=2,3>; REL=\"nofollow next\""),
        status(204).addHeader("Link", "</end>; rel=next"),
        ok("{\n 'data': [2]\n}"));
    assertThat(fetch()).isEqualTo("{'data': [1.50]}\n{\n 'data': [2]\n}\n");
    assertThat(api.targets()).containsExactly("/t", "/t?p=2,3", "/end");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          next=meta.next | {'data':[1],'meta':{'next':'/u?p=2'}} {'data':[2],'meta':{'next':null}} | /t /u?p=2
          next=@odata.nextLink | {'data':[],'@odata.nextLink':'?s=1'} {'data':[2]} | /t /t?s=1
          cursor=c param=from | {'data':[1],'c':'a+b&c'} {'data':[2],'c':''} | /t /t?from=a%2Bb%26c
          cursor=c param=from more=m | {'data':[1],'c':7,'m':true} {'data':[2],'c':7,'m':false} | /t /t?from=7
          after=k.id param=a | {'data':[{'k':{'id':1}},{'k':{'id':9}}]} {'data':[]} | /t /t?a=9
          page=p | {'data':[1,2,3]} {'data':[4]} {'data':[5]} {'data':[]} | /t?p=1 /t?p=2 /t?p=3 /t?p=4
          page=p first=0 total_pages=n | {'data':[1],'n':2} {'data':[2]} | /t?p=0 /t?p=1
          page=p total_pages=n | {'data':[],'n':2} {'data':[2],'n':2} | /t?p=1 /t?p=2
          page=p total_pages=n | {'data':[],'n':0} | /t?p=1
          offset=o | {'data':[1,2]} {'data':[3]} {'data':[]} | /t?o=0 /t?o=2 /t?o=3
          offset=o total=n max=2 | {'data':[1,2],'n':'3'} {'data':[3],'n':3} | /t?o=0 /t?o=2
          link=false | {'data':[1],'next':'/u'} | /t
          """)
  void readsEveryPageAndNoMore(String pages, String bodies, String targets) throws Exception {
    group("pages", pages);
    api.gives(bodies.split(" "));
    assertThat(fetch()).isEqualTo(bodies.replace(' ', '\n') + "\n");
    assertThat(api.targets()).containsExactly(targets.split(" "));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          next=n | {'data':[1],'n':'/u'} {'data':[2],'n':'/t'} | PERMANENT | leads back to page 1
          cursor=c param=c | {'data':[1],'c':'a'} {'data':[],'c':'a'} | PERMANENT | leads back to page 2
          page=p | {'at':1,'data':[{'id':1}]} {'at':2,'data':[{'id':1}]} | PERMANENT | same records as page 1
          page=p max=2 | {'data':[1]} {'data':[2]} | PERMANENT | limit of 2
          next=meta.nxt | {'data':[1],'meta':{'next':'/u'}} | PERMANENT | next page at 'meta.next'
          next=meta | {'data':[1],'meta':{'next':'/u'}} | PERMANENT | next page at 'meta.next'
          max=5 | {'data':[1],'nextPageToken':'a'} | PERMANENT | next page at 'nextPageToken'
          next=n | {'data':[1],'n':'abc'} | PERMANENT | is not a URL
          cursor=c param=c more=m | {'data':[1],'m':true} | PERMANENT | leads to no next page
          page=p more=m | {'data':[1]} | PERMANENT | no true or false at 'm'
          after=id param=a | {'data':[{'id':1},{'key':2}]} | PERMANENT | no value at 'id'
          offset=o total=n | {'data':[1],'n':5} {'data':[],'n':5} | RETRYABLE | after 1 of the 5 records
          page=p | {'items':[{'id':1}]} | PERMANENT | one under 'items'
          page=p | [{'id':1}] | PERMANENT | Remove 'under'
          page=p | {'data':[1]} {'message':'busy'} | RETRYABLE | Its fields are message
          page=p | {'data':[1]} {'data':null,'errors':[{}]} | RETRYABLE | reports an error
          page=p | {'ok':true,'data':[1]} {'ok':false} | RETRYABLE | reports an error
          """)
  void neverEndsQuietlyOnPartOfTheData(String pages, String bodies, Failure.Kind kind, String why) {
    group("pages", pages);
    api.gives(bodies.split(" "));
    fails(kind, "page " + bodies.split(" ").length + " of 127.0.0.1", why);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "<html>Sign in</html>", "{'data':[1,", "{'data':[]} x", "null"})
  void anAnswerThatIsNotJsonFailsOnAnyPage(String body) {
    settings.put("query", Map.of("key", "hunter2"));
    for (int page = 1; page < 7; page++) {
      api.gives(linked("{'data':[" + page + "]}", "?key=hunter2&p=" + page));
    }
    api.gives(body);
    assertThat(fails(Failure.Kind.RETRYABLE, "page 7", "not JSON"))
        .hasMessageNotContaining("hunter2");
  }

  @ParameterizedTest
  @ValueSource(strings = {"{}", "{'n':1}", "{'data':null,'extra':1}"})
  void leavesOutALastPageThatLacksTheList(String last) throws Exception {
    group("pages", "page=p");
    api.gives("{'n':1,'data':[1]}", last);
    assertThat(fetch()).isEqualTo("{'n':1,'data':[1]}\n");
  }

  @Test
  void noRecordsGiveAnEmptyList() throws Exception {
    context.under = "a.b";
    api.gives(status(204), ok("{'kind':'none'}"), ok("{'kind':'none'}"));
    assertThat(fetch()).isEqualTo("{'a':{'b':[]}}\n");
    fails(Failure.Kind.RETRYABLE, "omits_empty");
    settings.put("omits_empty", true);
    assertThat(fetch()).isEqualTo("{'a':{'b':[]}}\n");
  }

  @Test
  void withoutUnderAPageIsAListOrRecords() throws Exception {
    context.under = null;
    group("pages", "offset=o");
    api.gives(" \n[1,2]", "[]", "{'a':1}\n{'a':2}\n");
    api.gives(ok("").addHeader("Content-Type", "application/x-ndjson"));
    assertThat(fetch()).isEqualTo("[1,2]\n[]\n");
    assertThat(fetch()).isEqualTo("[]\n{'a':1}\n{'a':2}\n\n");
    assertThat(api.targets()).containsExactly("/t?o=0", "/t?o=2", "/t?o=0", "/t?o=2");

    api.gives("[1]", "{'message':'busy'}", "{'items':[{'id':1}]}");
    fails(Failure.Kind.RETRYABLE, "page 2", "one object");
    fails(Failure.Kind.PERMANENT, "under: items");
  }

  @Test
  void writesUtf8WithoutByteOrderMarks() throws Exception {
    group("pages", "page=p");
    String latin = "application/json; charset=ISO-8859-1";
    api.gives(
        ok("\uFEFF{'data':['é1']}"),
        status(200).body(new Buffer().writeString("{\"data\":[\"é2\"]}", UTF_16)),
        status(200)
            .body(new Buffer().writeString("{\"data\":[\"é3\"]}", ISO_8859_1))
            .addHeader("Content-Type", latin),
        ok("{'data':['é4']}").addHeader("Content-Type", latin),
        status(204));
    assertThat(fetch())
        .isEqualTo("{'data':['é1']}\n{'data':['é2']}\n{'data':['é3']}\n{'data':['é4']}\n");
  }

  @Test
  void valuesStayTextInTheQueryAndTheBody() throws Exception {
    settings.put("query", Map.of("q", "a&b=c #+é"));
    settings.put("body", "{\"price\": 1.10}");
    group("pages", "cursor=c param=variables.after in=body");
    api.gives("{'data':[1],'c':'x\\'y'}", "{'data':[2],'c':12345678901234567890}", "{'data':[]}");
    fetch();
    assertThat(api.targets()).containsOnly("/t?q=a%26b%3Dc%20%23%2B%C3%A9");
    assertThat(api.header("Content-Type")).containsOnly("application/json");
    assertThat(api.bodies())
        .containsExactly(
            "{'price': 1.10}",
            "{'price':1.10,'variables':{'after':'x\\'y'}}",
            "{'price':1.10,'variables':{'after':12345678901234567890}}");
  }

  @Test
  void triesOnlyTheFailedPageAgain() throws Exception {
    settings.put("retries", 3L);
    api.gives(
        linked("{'data':[1]}", "/u"),
        status(502),
        status(429),
        ok("{'data':[2,2,2,2]}").onResponseBody(SocketEffect.ShutdownConnection.INSTANCE),
        ok("{'data':[2]}"));
    assertThat(fetch()).isEqualTo("{'data':[1]}\n{'data':[2]}\n");
    assertThat(api.targets()).containsExactly("/t", "/u", "/u", "/u", "/u");

    api.gives(status(500), status(500), status(500), status(500), ok("{'data':[]}"));
    fails(Failure.Kind.RETRYABLE, "HTTP 500");
  }

  @Test
  void waitsAsLongAsTheServerAsks() throws Exception {
    api.gives(status(429).addHeader("Retry-After", "0.2"), ok("{'data':[1]}"));
    long start = System.nanoTime();
    fetch();
    assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThan(Duration.ofMillis(200));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "429 | Retry-After: 600",
        "503 | Retry-After: Wed, 01 Jan 2025 00:10:00 GMT",
        "403 | X-RateLimit-Reset: 1735690200"
      })
  void aLongPauseIsLeftToTheEngineAndHoldsBackOtherFetches(int code, String header) {
    api.gives(
        status(code)
            .addHeader(header)
            .addHeader("X-RateLimit-Remaining: 0")
            .addHeader("Date: Wed, 01 Jan 2025 00:00:00 GMT"));
    for (int fetch = 0; fetch < 2; fetch++) {
      assertThat(fails(Failure.Kind.RETRYABLE, "pause").retryAfter().toSeconds())
          .isBetween(570L, 600L);
    }
    assertThat(api.requests).hasSize(1);
  }

  @Test
  void fetchesThatRunAtOnceShareTheRate() throws Exception {
    settings.put("rate", "20/s");
    api.gives(Collections.nCopies(6, "{'data':[1]}").toArray(String[]::new));
    long start = System.nanoTime();
    fetchAtOnce(6);
    assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThan(Duration.ofMillis(245));
    assertThat(Pace.gap("900/15m")).isEqualTo(Duration.ofSeconds(1));
  }

  @Test
  void notFoundIsAnErrorUnlessItIsSaidToMeanAbsent() throws Exception {
    api.gives(status(404), status(404), linked("{'data':[1]}", "/u"), status(404));
    fails(Failure.Kind.PERMANENT, "HTTP 404");
    settings.put("absent_on_404", true);
    assertThat(source.fetch(new Settings(settings), context, OutputStream.nullOutputStream()))
        .isFalse();
    fails(Failure.Kind.PERMANENT, "page 2", "HTTP 404");
  }

  @Test
  void credentialsAndHeadersStayWithTheirHost() throws Exception {
    group("auth", "user=ann password=sé:cret");
    settings.put("headers", Map.of("X-Key", "k"));
    api.gives(
        status(302).addHeader("Location", "/moved"),
        status(307).addHeader("Location", other.url("/1")));
    other.gives(linked("{'data':[1]}", api.url("/2")), status(401));
    api.gives(linked("{'data':[2]}", other.url("/3")));
    fails(Failure.Kind.PERMANENT, "page 3", "gets none of the source's headers");
    assertThat(api.header("Authorization")).hasSize(3).containsOnly("Basic YW5uOnPDqTpjcmV0");
    assertThat(api.header("X-Key")).containsOnly("k");
    assertThat(other.header("Authorization")).containsExactly(null, null);
    assertThat(other.header("X-Key")).containsExactly(null, null);
    assertThat(context.hidden).contains("YW5uOnPDqTpjcmV0");
  }

  @Test
  void aBodyStaysWithItsHost() {
    settings.put("body", "{}");
    api.gives(status(307).addHeader("Location", other.url("/1")));
    fails(Failure.Kind.PERMANENT, "only to the url's own host");
    assertThat(other.requests).isEmpty();
  }

  @Test
  void aTokenIsSharedAndRenewedOnceWhenItIsRefused() throws Exception {
    group("auth", "token_url=" + other.url("/token") + " client_id=me client_secret=s params=read");
    other.gives(
        "{'access_token':'one','expires_in':3600}",
        "{'access_token':'two'}",
        "{'access_token':'three'}");
    api.gives("{'data':[1]}", "{'data':[1]}", "{'data':[1]}");
    fetchAtOnce(3);
    api.gives(status(401), ok("{'data':[1]}"), status(401), status(401));
    fetch();
    fails(Failure.Kind.PERMANENT, "HTTP 401", "auth");
    assertThat(api.header("Authorization"))
        .map(header -> header.replace("Bearer ", ""))
        .containsExactly("one", "one", "one", "one", "two", "two", "three");
    assertThat(other.header("Authorization")).containsOnly("Basic bWU6cw==");
    assertThat(other.bodies()).containsOnly("grant_type=client_credentials&scope=read");
    assertThat(context.hidden).contains("one", "two", "three");
  }

  @Test
  void aRefusedClientIsNamedWithoutItsSecret() {
    group(
        "auth", "token_url=" + other.url("/t") + " client_id=me client_secret=p&ss client_in=body");
    other.gives(ok("{'error':'invalid_client','error_description':'p&ss is wrong'}").code(400));
    assertThat(fails(Failure.Kind.PERMANENT, "invalid_client")).hasMessageNotContaining("p&ss");
    assertThat(other.bodies())
        .containsExactly("grant_type=client_credentials&client_id=me&client_secret=p%26ss");
    assertThat(api.requests).isEmpty();
  }

  @Test
  void aTokenOfTwoLinesIsRefusedUnquoted() {
    group("auth", "bearer=hunter2\r\nX-Admin:1");
    assertThat(fails(Failure.Kind.INVALID, "one line")).hasMessageNotContaining("hunter2");
    assertThat(api.requests).isEmpty();
  }

  @Test
  void aCancelEndsAReadThatWaits() throws Exception {
    settings.put("retries", 5L);
    api.gives(status(200).onResponseStart(SocketEffect.Stall.INSTANCE));
    Future<String> fetched = threads.submit(this::fetch);
    api.server.takeRequest();
    context.cancels.get(0).close();
    assertThatThrownBy(() -> fetched.get(10, TimeUnit.SECONDS))
        .hasCauseInstanceOf(InterruptedException.class);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "pages | next=a page=b | Keep one",
        "pages | cursor=a | Give both",
        "pages | next=a first=0 | goes with",
        "pages | page=a in=body | needs a 'body'",
        "pages | max=0 | 1 or more",
        "auth | bearer=a user=b | one way",
        "auth | client_id=a | needs 'token_url'",
        "rate | fast | not a rate",
        "url | example.org/t | must start with"
      })
  void checkNamesAMistake(String setting, String value, String words) {
    if (value.contains("=")) {
      group(setting, value);
    } else {
      settings.put(setting, value);
    }
    assertThatThrownBy(() -> source.check(new Settings(settings))).hasMessageContaining(words);
  }
}
