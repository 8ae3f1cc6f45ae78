@param boolean wrong
@template.parts.layout(title = "Sign in", content = @`
  <form class="card stack narrow" method="post" action="/login">
    <h1>Sign in</h1>
    @if(wrong)<p class="notice failed" role="alert">That is not the token.</p>@endif
    <label>The console's token <input type="password" name="token" required autofocus></label>
    <button>Sign in</button>
  </form>
`)
