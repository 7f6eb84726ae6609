routes:
  posts:
    route: /posts
    method: GET
    controller: PostController@index
    request: post_list
