# The pages. The API's routes are decorators, in src/controllers/api.
routes:
  home:
    route: /
    controller: PostController@index
    request: post_search
  about:
    route: /about
    controller: PageController@about

  post_show:
    route: /posts/{id}
    controller: PostController@show
  post_new:
    route: /posts/new
    controller: PostController@compose
    filters: [auth]
  post_create:
    route: /posts
    method: POST
    controller: PostController@create
    filters: [auth, csrf]
    request: post_form
  post_edit:
    route: /posts/{id}/edit
    controller: PostController@edit
    filters: [auth]
  post_update:
    route: /posts/{id}
    method: PUT
    controller: PostController@update
    filters: [auth, csrf]
    request: post_form
  post_delete:
    route: /posts/{id}
    method: DELETE
    controller: PostController@destroy
    filters: [auth, csrf]

  signup:
    route: /signup
    controller: AccountController@signupForm
    filters: [guest]
  signup_send:
    route: /signup
    method: POST
    controller: AccountController@signup
    filters: [guest, csrf, signup]
    request: signup
  login:
    route: /login
    controller: AccountController@loginForm
    filters: [guest]
  login_send:
    route: /login
    method: POST
    controller: AccountController@login
    filters: [guest, csrf, login]
    request: login
  logout:
    route: /logout
    method: POST
    controller: AccountController@logout
    filters: [csrf]
