// Written by `myelin types`. Run that again instead of editing this file.
/* eslint-disable */
import type {} from 'myelin/routing'

export interface LabelDto {
  id: number
  name: string
}

export interface PostDto {
  id: number
  title: string
  body: string
  authorId: number
  author: LabelDto
  tags: LabelDto[]
  createdAt: string
  updatedAt: string
}

export interface LoginRequest {
  email: string
  password: string
}

export interface PostFormRequest {
  title: string
  body: string
  /** Names, with commas between them */
  tags?: string
}

export interface PostSearchRequest {
  page: number
  tag?: string
}

export interface SignupRequest {
  name: string
  email: string
  password: string
}

export interface Dtos {
  label: LabelDto
  post: PostDto
}

export interface Requests {
  login: LoginRequest
  post_form: PostFormRequest
  post_search: PostSearchRequest
  signup: SignupRequest
}

declare module 'myelin/routing' {
  interface RouteNames {
    about: never
    home: never
    login: never
    login_send: never
    logout: never
    post_create: never
    post_delete: 'id'
    post_edit: 'id'
    post_new: never
    post_show: 'id'
    post_update: 'id'
    signup: never
    signup_send: never
  }
}
